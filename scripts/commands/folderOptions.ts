import { type FigureFormat, figureFormats } from '../../src/output/presentationFiles.ts';
import { InputError } from '../../src/support/inputError.ts';
import { suggestion } from '../../src/support/suggestion.ts';
import type { FolderOptions } from '../folders/runIntoFolder.ts';
import type { Flags } from './flags.ts';
import { parseCount, parseShard, splitList } from './parseFlags.ts';

function parseFormats(text: string): FigureFormat[] {
  const names = splitList('format', text.toLowerCase());
  if (names.every((name) => name === 'none')) return [];
  if (names.includes('none')) throw new InputError('--format none cannot be combined with other formats.');
  const unknown = names.find((name) => !figureFormats.some((format) => format === name));
  if (unknown) throw new InputError(`Unknown format "${unknown}". ${suggestion(unknown, [...figureFormats, 'none'])}`);
  return figureFormats.filter((format) => names.includes(format));
}

/** The flags that say how a run is carried out and stored. */
export function folderOptions({ format, workers, shard, force }: Flags): FolderOptions {
  return {
    formats: format === undefined ? undefined : parseFormats(format),
    workers: workers === undefined ? undefined : parseCount('workers', workers, 'workers'),
    shard: shard === undefined ? undefined : parseShard(shard),
    force,
  };
}
