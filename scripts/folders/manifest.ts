import { relative } from 'node:path';
import { defaultSettings } from '../../experiments/checkSettings.ts';
import type { Context, Outcome, Settings } from '../../experiments/experiment.ts';
import type { Plan } from '../../experiments/planRun.ts';
import type { Figure, Finding, Table } from '../../src/output/result.ts';
import type { Shard } from '../../src/simulation/engine/job.ts';
import { samplingScheme, type StudyKey } from '../../src/simulation/storage/checkpointFile.ts';
import { shellWords } from '../shellWords.ts';
import { shownPath } from '../userPath.ts';
import { version } from '../version.ts';
import { isSameProblem } from '../../src/problem/reading/hashProblem.ts';

export const manifestFormat = 1;

/** What a run was, and what it left in its folder. It holds no times, so the same run gives the same manifest. */
export interface Manifest {
  format: number;
  version: string;
  samplingScheme: number;
  command: string;
  experiment: string;
  /** `file` is relative to the result folder, and null for a built-in. */
  problem: { name: string; description: string; file: string | null; hash: string; aliases?: string[]; text: string };
  settings: Context['settings'];
  chosen: Settings;
  shard: Shard | null;
  /** Null for a shard, and for a run that has not finished. */
  results: {
    findings: Finding[];
    notes: string[];
    tables: Omit<Table, 'rows'>[];
    figures: Omit<Figure, 'spec'>[];
  } | null;
}

/** The flags that give these settings, less those that only restate a default. */
export function settingFlags(settings: Settings): string[] {
  const defaults = new Map<string, unknown>(Object.entries(defaultSettings));
  return Object.entries(settings)
    .filter(([name, value]) => value !== defaults.get(name))
    .flatMap(([name, value]) => [`--${name}`, String(value)]);
}

export function createManifest({ experiment, problem, settings }: Plan, folder: string, shard?: Shard): Manifest {
  const file = problem.builtIn ? null : problem.file;
  const problemWord = file ? shownPath(file) : problem.name;
  const flags = [...settingFlags(settings), ...(shard ? ['--shard', `${shard.index}/${shard.count}`] : [])];
  const { name, description, hash, aliases, text } = problem;
  return {
    format: manifestFormat,
    version,
    samplingScheme,
    command: shellWords(['saa-lab', 'experiment', '--name', experiment.name, '--problem', problemWord, ...flags]),
    experiment: experiment.name,
    problem: {
      name,
      description,
      file: file && relative(folder, file),
      hash,
      ...(aliases.length > 0 && { aliases }),
      text,
    },
    settings,
    chosen: {},
    shard: shard ?? null,
    results: null,
  };
}

export function withOutcome(manifest: Manifest, outcome: Outcome<unknown>): Manifest {
  const { chosen, findings, notes } = outcome;
  const tables = outcome.tables.map(({ name, caption, columns, summary }) => ({ name, caption, columns, summary }));
  const figures = outcome.figures.map(({ name, caption }) => ({ name, caption }));
  return { ...manifest, chosen, results: { findings, notes, tables, figures } };
}

/** Stored work is keyed by a hash, so a folder keeps the one under which it first knew its problem. */
export function withStoredHash(manifest: Manifest, stored: Manifest | null): Manifest {
  const { problem } = manifest;
  if (stored === null || stored.problem.hash === problem.hash || !isSameProblem(stored.problem, problem))
    return manifest;
  const { hash } = stored.problem;
  const aliases = [problem.hash, ...(problem.aliases ?? [])].filter((alias) => alias !== hash);
  return { ...manifest, problem: { ...problem, hash, aliases } };
}

export function studyKey({ problem, settings, samplingScheme }: Manifest): StudyKey {
  return { problem: problem.hash, seed: settings.seed, samplingScheme };
}
