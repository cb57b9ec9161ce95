import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { builtIns } from '../../src/problem/builtIns.ts';
import { readText } from '../../src/problem/decodeText.ts';
import { loadProblem, problemFromText } from '../../src/problem/loadProblem.ts';
import type { Problem } from '../../src/problem/problem.ts';
import { InputError, isInputError } from '../../src/support/inputError.ts';
import { userFolder } from '../userPath.ts';
import type { Manifest } from './manifest.ts';
import { isSameProblem } from '../../src/problem/reading/hashProblem.ts';

export interface RecordedProblem {
  problem: Problem;
  /** What has changed since the run, in a sentence; null if nothing has. */
  change: string | null;
}

/** Where the problem file was, and where it may be if the result folder has been moved or sent. */
function placesOf({ name, file }: Manifest['problem'], folder: string): string[] {
  if (file === null) return [builtIns().get(name) ?? join(folder, `${name}.yaml`)];
  return [...new Set([resolve(folder, file), join(folder, basename(file)), join(userFolder(), basename(file))])];
}

function changeIn(file: string, recordedText: string): string {
  if (!existsSync(file)) return `${basename(file)} is missing.`;
  if (readText(file) !== recordedText) return `The problem ${basename(file)} has changed since the run.`;
  return `The data of ${basename(file)} have changed since the run, or are missing.`;
}

async function firstMatch(
  recorded: Manifest['problem'],
  places: string[],
  load: (place: string) => Problem | Promise<Problem>,
): Promise<Problem | null> {
  for (const place of places) {
    try {
      const problem = await load(place);
      if (isSameProblem(problem, recorded)) return problem;
    } catch (error) {
      if (!isInputError(error)) throw error;
    }
  }
  return null;
}

/** The problem of a recorded run: from its file if that is unchanged, else from the manifest. `typed` overrides both. */
export async function recordedProblem(manifest: Manifest, folder: string, typed?: string): Promise<RecordedProblem> {
  const { name, file, text } = manifest.problem;
  if (typed !== undefined) {
    const problem = await loadProblem(typed, userFolder());
    return { problem, change: isSameProblem(problem, manifest.problem) ? null : changeIn(problem.file ?? typed, text) };
  }

  const places = placesOf(manifest.problem, folder);
  const unchanged = await firstMatch(manifest.problem, file === null ? [name] : places.filter(existsSync), loadProblem);
  if (unchanged) return { problem: unchanged, change: null };

  const change = changeIn(places.find(existsSync) ?? places[0], text);
  const restored = await firstMatch(manifest.problem, places, (place) => problemFromText(text, place));
  if (restored) return { problem: restored, change: `${change} The manifest's copy of it is used.` };
  throw new InputError(
    `${change} The recorded problem cannot be rebuilt. Restore its files, or name the problem to use with --problem.`,
  );
}
