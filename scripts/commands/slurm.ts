import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { executePlan } from '../../experiments/executePlan.ts';
import { type Plan, planRun } from '../../experiments/planRun.ts';
import { countOf } from '../../src/output/format.ts';
import { InputError } from '../../src/support/inputError.ts';
import { defaultFolder } from '../folders/defaultFolder.ts';
import { createManifest, settingFlags } from '../folders/manifest.ts';
import { removeEmptyFolders } from '../folders/removeEmptyFolders.ts';
import { requireWritable } from '../folders/requireWritable.ts';
import { logOption, sbatch } from '../sbatch.ts';
import { shellWords } from '../shellWords.ts';
import { shownPath, userFolder, userPath } from '../userPath.ts';
import { requireName, requireShardable } from './experiment.ts';
import type { Flags } from './flags.ts';
import { folderOptions } from './folderOptions.ts';
import { parseCount, parseSettings } from './parseFlags.ts';

/** This very Node and this very copy of saa-lab, which the nodes are taken to see at the same paths. */
const launcher = [process.execPath, ...process.execArgv, process.argv[1]];

const shardsFolder = (out: string, count: number): string => join(out, `shards-${count}`);

function resources({ partition, time, cores }: Flags): string[] {
  return [
    ...['--nodes=1', '--ntasks=1', '--requeue', '--open-mode=append'],
    ...(partition ? [`--partition=${partition}`] : []),
    ...(time ? [`--time=${time}`] : []),
    ...(cores ? [`--cpus-per-task=${parseCount('cores', cores, 'workers')}`] : []),
  ];
}

/** The script lines of an array task and of the merge. `exec` lets Slurm's SIGTERM reach saa-lab itself. */
function jobLines(plan: Plan, flags: Flags, count: number, out: string): { shard: string; merge: string } {
  const { experiment, problem, settings } = plan;
  const force = flags.force ? ['--force'] : [];
  const problemWord = problem.builtIn || problem.file === null ? problem.name : problem.file;
  const run = ['experiment', '--name', experiment.name, '--problem', problemWord, ...settingFlags(settings), ...force];
  const merge = ['merge', '--out', out, ...(flags.format ? ['--format', flags.format] : []), ...force];
  const shards = shellWords([shardsFolder(out, count)]);
  const task = '"$SLURM_ARRAY_TASK_ID"';
  return {
    shard: `exec ${shellWords([...launcher, ...run])} --shard ${task}/${count} --out ${shards}/${task}`,
    merge: `exec ${shellWords([...launcher, ...merge])} ${shards}/*/`,
  };
}

/** Checks the folders and runs up to the first replication, so that no fault waits in the queue to be found. */
async function rehearse(plan: Plan, count: number, out: string, force?: boolean): Promise<void> {
  requireWritable(out, createManifest(plan, out), force);
  for (let index = 1; index <= count; index++) {
    const folder = join(shardsFolder(out, count), `${index}`);
    requireWritable(folder, createManifest(plan, folder, { index, count }), force);
  }
  const stop = new AbortController();
  await executePlan(plan, { workers: 1, signal: stop.signal, onProgress: () => stop.abort() }).catch((error) => {
    if (!stop.signal.aborted) throw error;
  });
}

export async function runSlurm(flags: Flags): Promise<void> {
  if (!flags.shards) throw new InputError('slurm needs --shards, the number of tasks, such as --shards 16.');
  const count = parseCount('shards', flags.shards, 'shards');
  const shared = resources(flags);
  const { force } = folderOptions(flags);
  const plan = await planRun(requireName(flags), flags.problem, parseSettings(flags), userFolder());
  requireShardable(plan);
  const out = flags.out ? userPath(flags.out) : defaultFolder(plan);
  if (out.includes('\\')) throw new InputError('Slurm cannot log to a path with a backslash. Change --out.');

  await rehearse(plan, count, out, force);

  const logs = shardsFolder(out, count);
  const lines = jobLines(plan, flags, count, out);
  const enter = `cd ${shellWords([process.cwd()])} || exit`;
  const name = `--job-name=${plan.experiment.name}`;
  const created = mkdirSync(logs, { recursive: true });
  let array: string;
  try {
    array = sbatch([...shared, name, `--array=1-${count}`, logOption(logs, '%a.log')], [enter, lines.shard]);
  } catch (error) {
    if (created) removeEmptyFolders(logs, created);
    throw error;
  }
  console.log(`Submitted job ${array}: ${countOf(count, 'shard')}.`);
  // After a failed task the merge still runs, and names the shards that did not finish.
  const after = [`${name}-merge`, `--dependency=afterany:${array}`, logOption(logs, 'merge.log')];
  console.log(`Submitted job ${sbatch([...shared, ...after], [enter, lines.merge])}: their merge.`);
  console.log(`Results will be in ${shownPath(out)}, and the summary in ${shownPath(join(logs, 'merge.log'))}`);
}
