import { planRun } from '../../experiments/planRun.ts';
import { samplingScheme } from '../../src/simulation/storage/checkpointFile.ts';
import { InputError } from '../../src/support/inputError.ts';
import { defaultFolder } from '../folders/defaultFolder.ts';
import { gatherShards } from '../folders/gatherShards.ts';
import { shownPath, userPath } from '../userPath.ts';
import { attendRun } from './attendRun.ts';
import type { Flags } from './flags.ts';
import { folderOptions } from './folderOptions.ts';
import { typedFolders } from './typedFolders.ts';

export async function runMerge(words: string[], flags: Flags): Promise<void> {
  const options = folderOptions(flags);
  const { manifest, problem, change, folders, shards } = await gatherShards(typedFolders(words), flags.problem);
  if (manifest.samplingScheme !== samplingScheme) {
    throw new InputError(`The shards are from saa-lab ${manifest.version}, which drew other samples. Merge with it.`);
  }
  if (change) console.error(`warning: ${change}`);

  const plan = await planRun(manifest.experiment, problem, manifest.settings);
  const out = flags.out ? userPath(flags.out) : defaultFolder(plan);
  if (folders.includes(out)) throw new InputError(`${shownPath(out)} is one of the shards. Choose another --out.`);
  await attendRun(plan, out, { ...options, shards });
}
