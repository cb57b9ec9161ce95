import { isDeepStrictEqual } from 'node:util';
import type { Settings } from '../../experiments/experiment.ts';
import type { Manifest } from './manifest.ts';
import { isSameProblem } from '../../src/problem/reading/hashProblem.ts';

function shardName({ shard }: Manifest): string {
  return shard ? `shard ${shard.index}/${shard.count}` : 'a whole run';
}

function shownSetting(name: string, value: unknown): string {
  return value === undefined ? `no --${name}` : `--${name} ${String(value)}`;
}

function describe(stored: Manifest, wanted: Manifest, agrees: (name: keyof Settings) => boolean): string | null {
  if (stored.experiment !== wanted.experiment) return `it is ${stored.experiment}, not ${wanted.experiment}`;
  if (!isSameProblem(stored.problem, wanted.problem)) {
    return stored.problem.name === wanted.problem.name
      ? `the problem ${stored.problem.name} or its data has changed`
      : `its problem is ${stored.problem.name}, not ${wanted.problem.name}`;
  }
  if (stored.samplingScheme !== wanted.samplingScheme) return `saa-lab ${stored.version} drew its samples differently`;
  const names = Object.keys({ ...stored.settings, ...wanted.settings }) as (keyof Settings)[];
  const name = names.find((name) => !agrees(name));
  if (name === undefined) return null;
  const had = stored.settings[name] ?? stored.chosen[name];
  return `it has ${shownSetting(name, had)}, against ${shownSetting(name, wanted.settings[name])}`;
}

/** How a stored run differs from the wanted one, whichever shards they are; null if in nothing. */
export function difference(stored: Manifest, wanted: Manifest): string | null {
  return describe(stored, wanted, (name) => isDeepStrictEqual(stored.settings[name], wanted.settings[name]));
}

/** Why the wanted run is not the stored one carried on, perhaps with more replications or sizes; null if it is. */
export function conflict(stored: Manifest, wanted: Manifest): string | null {
  const had = { ...stored.chosen, ...stored.settings };
  const { sizes, replications } = wanted.settings;
  const reason = describe(stored, wanted, (name) => {
    if (wanted.settings[name] === undefined) return false;
    if (name === 'replications') return (replications ?? 0) >= (had.replications ?? 0);
    if (name === 'sizes') return had.sizes?.every((size) => sizes?.includes(size)) ?? false;
    return isDeepStrictEqual(had[name], wanted.settings[name]);
  });
  if (reason !== null || isDeepStrictEqual(stored.shard, wanted.shard)) return reason;
  return `it is ${shardName(stored)}, not ${shardName(wanted)}`;
}
