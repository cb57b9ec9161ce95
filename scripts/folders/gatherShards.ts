import { existsSync } from 'node:fs';
import type { ShardSource } from '../../src/simulation/storage/joinedShards.ts';
import { fingerprint } from '../../src/support/fingerprint.ts';
import { InputError, isInputError } from '../../src/support/inputError.ts';
import { shownPath } from '../userPath.ts';
import { difference } from './difference.ts';
import { checkpointFolder, unfinishedFile } from './layout.ts';
import { type Manifest, studyKey } from './manifest.ts';
import { readManifest } from './readManifest.ts';
import { finishedManifest } from './readRun.ts';

/** The folders that hold shards of one run, by the shard's number. */
interface Family {
  manifest: Manifest;
  /** Where the manifest is from. */
  folder: string;
  count: number;
  members: Map<number, string[]>;
}

/** "1-3, 7" for 1, 2, 3 and 7. */
function compactList(numbers: readonly number[]): string {
  const starts = numbers.filter((number, at) => numbers[at - 1] !== number - 1);
  const ends = numbers.filter((number, at) => numbers[at + 1] !== number + 1);
  return starts.map((start, at) => (start === ends[at] ? start : `${start}-${ends[at]}`)).join(', ');
}

function sortIntoFamilies(folders: readonly string[], faults: string[]): Family[] {
  const families = new Map<string, Family>();
  for (const folder of folders) {
    try {
      const isUnfinished = existsSync(unfinishedFile(folder));
      const manifest = isUnfinished ? readManifest(unfinishedFile(folder)) : finishedManifest(folder);
      if (!manifest.shard) throw new InputError(`${shownPath(folder)} holds a whole run, not a shard.`);
      const { index, count } = manifest.shard;
      if (isUnfinished) faults.push(`Shard ${index}/${count} (${shownPath(folder)}) has not finished. Run it again.`);
      const key = fingerprint([manifest.experiment, studyKey(manifest), manifest.settings, count]);
      const family = families.get(key) ?? { manifest, folder, count, members: new Map<number, string[]>() };
      family.members.set(index, [...(family.members.get(index) ?? []), folder]);
      families.set(key, family);
    } catch (error) {
      if (!isInputError(error)) throw error;
      faults.push(error.message);
    }
  }
  return [...families.values()].sort((left, right) => right.members.size - left.members.size);
}

function faultsOf({ manifest, count, members }: Family, strangers: readonly Family[]): string[] {
  const missing = Array.from({ length: count }, (_, at) => at + 1).filter((index) => !members.has(index));
  return [
    ...strangers.flatMap((stranger) => {
      const reason = difference(stranger.manifest, manifest) ?? `it is one of ${stranger.count} shards, not ${count}`;
      return [...stranger.members.values()]
        .flat()
        .map((folder) => `${shownPath(folder)} is from another run: ${reason}.`);
    }),
    ...[...members]
      .filter(([, folders]) => folders.length > 1)
      .map(([index, folders]) => `Shard ${index}/${count} is duplicated: ${folders.map(shownPath).join(' and ')}.`),
    ...(missing.length === 1 ? [`Shard ${missing[0]}/${count} is missing.`] : []),
    ...(missing.length > 1 ? [`Shards ${compactList(missing)} of ${count} are missing.`] : []),
  ];
}

/** Puts the shards of one run in order, or names every fault at once. The run meant is the one with the most shards. */
export function gatherShards(folders: readonly string[]): {
  manifest: Manifest;
  folder: string;
  shards: ShardSource[];
} {
  const faults: string[] = [];
  const [run, ...strangers] = sortIntoFamilies(folders, faults);
  if (run) faults.push(...faultsOf(run, strangers));
  if (faults.length > 0) throw new InputError(['The shards cannot be merged.', ...faults].join('\n  '));
  const shards = [...run.members]
    .sort(([left], [right]) => left - right)
    .map(([index, [folder]]) => ({
      label: `shard ${index}/${run.count} (${shownPath(folder)})`,
      checkpointFolder: checkpointFolder(folder),
    }));
  return { manifest: run.manifest, folder: run.folder, shards };
}
