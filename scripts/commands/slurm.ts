import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { executePlan } from '../../experiments/executePlan.ts';
import { type Plan, planRun } from '../../experiments/planRun.ts';
import { countOf } from '../../src/output/format.ts';
import { InputError } from '../../src/support/inputError.ts';
import { RunError } from '../../src/support/runError.ts';
import { commandLine } from '../commandLine.ts';
import { defaultFolder } from '../folders/defaultFolder.ts';
import { createManifest, settingFlags } from '../folders/manifest.ts';
import { removeEmptyFolders } from '../folders/removeEmptyFolders.ts';
import { requireWritable } from '../folders/requireWritable.ts';
import { jobArrays, logOption, sbatch } from '../sbatch.ts';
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

/** The script of an array's tasks. `exec` lets Slurm's SIGTERM reach saa-lab itself. */
function shardScript({ experiment, problem, settings }: Plan, flags: Flags, count: number, out: string): string {
  const problemWord = problem.builtIn || problem.file === null ? problem.name : problem.file;
  const run = ['experiment', '--name', experiment.name, '--problem', problemWord, ...settingFlags(settings)];
  const own = `${shellWords([shardsFolder(out, count)])}/"$shard"`;
  const words = shellWords([...launcher, ...run, ...(flags.force ? ['--force'] : [])]);
  return `exec ${words} --shard "$shard"/${count} --out ${own} >>${own}.log 2>&1`;
}

function mergeWords({ format, force }: Flags, shards: string, out: string): string[] {
  return [shards, '--out', out, ...(format ? ['--format', format] : []), ...(force ? ['--force'] : [])];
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

  for (const warning of plan.problem.warnings) console.error(`warning: ${warning}`);
  const arrays = jobArrays(count);
  await rehearse(plan, count, out, force);

  const logs = shardsFolder(out, count);
  const enter = `cd ${shellWords([process.cwd()])} || exit`;
  const name = `--job-name=${plan.experiment.name}`;
  const created = mkdirSync(logs, { recursive: true });
  const ids: string[] = [];
  try {
    for (const { offset, length } of arrays) {
      // Slurm can name a log only by the task's index, so its own messages on later arrays go to one log for each.
      const log = logOption(logs, offset === 0 ? '%a.log' : 'job-%A.log');
      const script = [enter, `shard=$((SLURM_ARRAY_TASK_ID + ${offset}))`, shardScript(plan, flags, count, out)];
      ids.push(sbatch([...shared, name, `--array=1-${length}`, log], script));
      const range = arrays.length > 1 ? `, ${offset + 1} to ${offset + length}` : '';
      console.log(`Submitted job ${ids.at(-1)}: ${countOf(length, 'shard')}${range}.`);
    }

    // After a failed task the merge still runs, and names the shards that did not finish.
    const after = [`${name}-merge`, `--dependency=afterany:${ids.join(':')}`, logOption(logs, 'merge.log')];
    const merge = `exec ${shellWords([...launcher, 'merge', ...mergeWords(flags, logs, out)])}`;
    console.log(`Submitted job ${sbatch([...shared, ...after], [enter, merge])}: their merge.`);
  } catch (error) {
    if (ids.length === 0 && created) removeEmptyFolders(logs, created);
    if (ids.length === 0 || !(error instanceof RunError)) throw error;
    const advice =
      ids.length < arrays.length
        ? `Only shards 1 to ${arrays[ids.length].offset} are running. Stop them with "scancel ${ids.join(' ')}", and ask for fewer --shards.`
        : 'Only the merge was refused: the array of shards is running. When it has finished, merge it with\n  ' +
          commandLine('merge', mergeWords(flags, shownPath(logs), shownPath(out)));
    throw new RunError(`${error.message}\n${advice}`);
  }
  console.log(`Results will be in ${shownPath(out)}, and the summary in ${shownPath(join(logs, 'merge.log'))}`);
}
