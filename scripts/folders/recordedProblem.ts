import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { loadProblem } from '../../src/problem/loadProblem.ts';
import type { Problem } from '../../src/problem/problem.ts';
import { InputError, isInputError } from '../../src/support/inputError.ts';
import { shownPath, userFolder, userPath } from '../userPath.ts';
import type { Manifest } from './manifest.ts';

export interface RecordedProblem {
  problem: Problem;
  /** What has changed since the run, in a sentence; null if nothing has. */
  change: string | null;
}

export async function recordedProblem(manifest: Manifest, folder: string, typed?: string): Promise<RecordedProblem> {
  const { file, name } = manifest.problem;
  return { problem: await loadProblem(typed ?? (file ? resolve(folder, file) : name), userFolder()), change: null };
}
