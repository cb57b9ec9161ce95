import { rmdirSync } from 'node:fs';
import { dirname } from 'node:path';

/** Removes `deepest` and the folders above it, up to `top`, for as long as they are empty. */
export function removeEmptyFolders(deepest: string, top: string): void {
  try {
    for (let folder = deepest; folder.startsWith(top); folder = dirname(folder)) rmdirSync(folder);
  } catch {
    // It is not empty, or another run has removed it.
  }
}
