import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Plan, planRun } from '../../experiments/planRun.ts';
import { experiments } from '../../experiments/registry.ts';
import { samplingScheme } from '../../src/simulation/storage/checkpointFile.ts';
import { InputError } from '../../src/support/inputError.ts';
import { defaultFolder } from '../folders/defaultFolder.ts';
import { manifestFile } from '../folders/layout.ts';
import { readManifest } from '../folders/readManifest.ts';
import { recordedProblem } from '../folders/recordedProblem.ts';
import { userFolder, userPath } from '../userPath.ts';
import { attendRun } from './attendRun.ts';
import type { Flags } from './flags.ts';
import { folderOptions } from './folderOptions.ts';
import { parseSettings } from './parseFlags.ts';

async function listExperiments(): Promise<void> {
  const all = await Promise.all(Object.values(experiments).map((load) => load()));
  const lines = all.map(({ name, summary }) => `  ${name.padEnd(14)}${summary}`);
  console.log(['Choose an experiment with --name:', ...lines].join('\n'));
}

/** Flags given beside the manifest override what it records. */
async function planRepeat(path: string, flags: Flags): Promise<Plan> {
  const file = existsSync(path) && statSync(path).isDirectory() ? manifestFile(path) : path;
  const manifest = readManifest(file);
  if (flags.name !== undefined && flags.name !== manifest.experiment) {
    throw new InputError(`The manifest records ${manifest.experiment}, not ${flags.name}. Leave out the name.`);
  }
  const { problem, change } = await recordedProblem(manifest, dirname(file), flags.problem);
  if (change) console.error(`warning: ${change}`);
  if (manifest.samplingScheme !== samplingScheme) {
    console.error(`warning: saa-lab ${manifest.version} drew other samples. Install that version for the same digits.`);
  }
  return planRun(manifest.experiment, problem, { ...manifest.settings, ...parseSettings(flags) });
}

export function requireName({ name }: Flags): string {
  if (name !== undefined) return name;
  throw new InputError(`Name an experiment with --name. Choose from: ${Object.keys(experiments).join(', ')}.`);
}

export function requireShardable({ experiment }: Plan): void {
  if (!experiment.monteCarlo) throw new InputError(`${experiment.name} runs no replications, so it has no shards.`);
}

export async function runExperimentCommand(flags: Flags): Promise<void> {
  if (Object.values(flags).every((value) => value === undefined)) return listExperiments();
  const options = folderOptions(flags);
  const settings = parseSettings(flags);
  const plan = flags.manifest
    ? await planRepeat(userPath(flags.manifest), flags)
    : await planRun(requireName(flags), flags.problem, settings, userFolder());
  if (options.shard) requireShardable(plan);

  const isDefaultRun = !flags.problem && !flags.manifest && !flags.shard && Object.keys(settings).length === 0;
  const usualFolder = isDefaultRun ? resolve('results', plan.experiment.name) : defaultFolder(plan, options.shard);
  await attendRun(plan, flags.out ? userPath(flags.out) : usualFolder, options);
}
