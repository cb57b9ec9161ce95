import { existsSync } from 'node:fs';
import { cpus, hostname } from 'node:os';
import { join } from 'node:path';
import { executePlan, type Execution } from '../../experiments/executePlan.ts';
import type { Outcome } from '../../experiments/experiment.ts';
import type { Plan } from '../../experiments/planRun.ts';
import {
  type FigureFormat,
  figureFormats,
  pictureFiles,
  presentationFiles,
} from '../../src/output/presentationFiles.ts';
import type { Figure, Presentation } from '../../src/output/result.ts';
import { defaultWorkers } from '../../src/simulation/engine/defaultWorkers.ts';
import { ShardFinished } from '../../src/simulation/engine/pooledEngine.ts';
import { JoinedShards, type ShardSource } from '../../src/simulation/storage/joinedShards.ts';
import { isInputError } from '../../src/support/inputError.ts';
import { difference } from './difference.ts';
import { manifestFile, unfinishedFile } from './layout.ts';
import { createManifest, type Manifest, withOutcome, withStoredHash } from './manifest.ts';
import { readPresentation } from './readRun.ts';
import { storedManifest } from './requireWritable.ts';
import { jsonText, ResultFolder } from './resultFolder.ts';

export interface FolderOptions extends Omit<Execution, 'ledger'> {
  /** All of them by default. */
  formats?: readonly FigureFormat[];
  /** Allows replacing a different run. */
  force?: boolean;
  /** Takes the main work from these finished shards. */
  shards?: readonly ShardSource[];
  notify?(message: string): void;
}

function hostFacts(started: Date, workers = defaultWorkers()): string {
  const seconds = (Date.now() - started.getTime()) / 1000;
  const { version: node, platform, arch } = process;
  return jsonText({ started, seconds, workers, host: hostname(), cpu: cpus()[0]?.model, node, platform, arch });
}

/** True if the folder has this very run, finished, and the user asks for a format that it lacks. */
function lacksOnlyPictures(path: string, stored: Manifest | null, wanted: Manifest, options: FolderOptions): boolean {
  if (!stored?.results || wanted.shard || difference(stored, wanted) !== null) return false;
  const has = (name: string, kind: string): boolean => existsSync(join(path, `${name}.${kind}`));
  const { tables, figures } = stored.results;
  return (
    tables.every(({ name }) => has(name, 'csv')) &&
    figures.every(({ name }) => has(name, 'vl.json')) &&
    figures.some(({ name }) => options.formats?.some((format) => !has(name, format)))
  );
}

/** Null for a shard, which ends before there is an outcome. */
async function compute(
  plan: Plan,
  folder: ResultFolder,
  manifest: Manifest,
  options: FolderOptions,
): Promise<Outcome<unknown> | null> {
  const { checkpoints } = folder;
  const ledger = options.shards ? new JoinedShards(options.shards, checkpoints) : checkpoints;
  folder.begin(manifest);
  try {
    const outcome = await executePlan(plan, { ...options, ledger }).finally(() => ledger.flush());
    return options.shard ? null : outcome;
  } catch (error) {
    if (error instanceof ShardFinished) return null;
    if (isInputError(error) && !checkpoints.reachedMain) folder.cancel();
    throw error;
  }
}

/** Runs a plan into a result folder, carrying on from what is there. A shard has no presentation to return. */
export async function runIntoFolder(
  plan: Plan,
  path: string,
  options: FolderOptions = {},
): Promise<Presentation | null> {
  const { formats = figureFormats, notify = () => {} } = options;
  const started = new Date();
  const stored = storedManifest(unfinishedFile(path)) ?? storedManifest(manifestFile(path));
  const manifest = withStoredHash(createManifest(plan, path, options.shard), stored);
  const folder = await ResultFolder.claim(path, manifest, options.force, notify);
  async function draw(figures: readonly Figure[]): Promise<void> {
    const { files, missing } = await pictureFiles(figures, formats);
    folder.add(files);
    for (const sentence of missing) notify(`warning: ${sentence}`);
  }

  try {
    if (folder.finished && lacksOnlyPictures(path, folder.finished, manifest, options)) {
      notify('Kept all the results from before, and drew only the figures.');
      const presentation = readPresentation(path, folder.finished);
      await draw(presentation.figures);
      return presentation;
    }
    const outcome = await compute(plan, folder, manifest, options);
    const files = outcome ? presentationFiles(outcome) : new Map<string, string>();
    const facts = hostFacts(started, options.workers);
    folder.publish(outcome ? withOutcome(manifest, outcome) : manifest, new Map([...files, ['run.json', facts]]));
    // Only now, so that nothing that goes wrong in a picture can cost the tables.
    await draw(outcome?.figures ?? []);
    return outcome;
  } finally {
    folder.release();
  }
}
