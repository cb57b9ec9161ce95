import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, isInputError } from '../../src/support/inputError.ts';
import { shownPath } from '../userPath.ts';
import { conflict } from './difference.ts';
import { manifestFile, unfinishedFile } from './layout.ts';
import type { Manifest } from './manifest.ts';
import { readManifest } from './readManifest.ts';

/** Null if there is none, or none that can be read. */
export function storedManifest(file: string): Manifest | null {
  try {
    return existsSync(file) ? readManifest(file) : null;
  } catch (error) {
    if (isInputError(error)) return null;
    throw error;
  }
}

/** Refuses a path that is, or leads through, a file. */
export function requireFolderPath(folder: string): void {
  if (!existsSync(folder)) return requireFolderPath(dirname(folder));
  if (!statSync(folder).isDirectory())
    throw new InputError(`${shownPath(folder)} is a file, and --out needs a folder there.`);
}

/** Refuses a folder that holds a different run, or files that are no run's. */
export function requireWritable(folder: string, wanted: Manifest, force = false): void {
  requireFolderPath(folder);
  if (force || !existsSync(folder)) return;
  const stored = [unfinishedFile(folder), manifestFile(folder)].map(storedManifest).filter((manifest) => !!manifest);
  for (const reason of stored.map((manifest) => conflict(manifest, wanted))) {
    if (reason === null) continue;
    throw new InputError(
      `${shownPath(folder)} holds a different run: ${reason}. Choose another --out, or add --force to replace it.`,
    );
  }
  if (stored.length > 0) return;
  // Subfolders and hidden files are never written over, so they are in no danger.
  const files = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => name);
  if (files.length === 0) return;
  throw new InputError(
    `${shownPath(folder)} holds files (${files.slice(0, 3).join(', ')}${files.length > 3 ? ', …' : ''}) ` +
      'and no manifest that this saa-lab can read. Choose another --out, or add --force to write beside them.',
  );
}
