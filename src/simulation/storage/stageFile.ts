import { readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const suffix = '.saa-lab-tmp';

/**
 * Writes a file's content under a temporary name in `scratch`, on the same disk, and returns the function that puts it
 * in place. Thus a file appears whole or not at all, and a full disk is met before anything has been replaced.
 */
export function stageFile(file: string, content: string | Uint8Array, scratch: string): () => void {
  const temporary = join(scratch, `${basename(file)}.${process.pid}${suffix}`);
  try {
    writeFileSync(temporary, content, { flush: true });
  } catch (error) {
    rmSync(temporary, { force: true });
    throw Object.assign(error as Error, { path: file });
  }
  return () => renameSync(temporary, file);
}

/** Removes what was staged and never put in place. */
export function removeStagedFiles(scratch: string): void {
  for (const name of readdirSync(scratch)) if (name.endsWith(suffix)) rmSync(join(scratch, name));
}
