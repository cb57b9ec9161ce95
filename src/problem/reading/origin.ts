import type { Place } from '../locate.ts';

export type Path = readonly PropertyKey[];

/** Where a definition came from. */
export interface Origin {
  name: string;
  file: string | null;
  text: string;
  /** The folder that a data file's path is relative to. */
  folder: string;
  /** What in the text may not mean what it seems to. */
  warnings?: string[];
  /** The place of the value at a path, or of its key. */
  locate(path: Path, part?: 'key'): Place;
}

/** For definitions that have no lines: "bowls.ts, pieces[2]". */
export function placeByPath(label: string, path: Path): Place {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return { place: [label, steps.join('').slice(1)].filter(Boolean).join(', ') };
}
