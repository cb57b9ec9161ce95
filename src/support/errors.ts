import { distance } from 'fastest-levenshtein';

/** A fault in what the user gave. Its message names the cause and the place, and is all that the user sees. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** Goes by name, because `instanceof` fails across threads and across two copies of the library. */
export function isInputError(error: unknown): error is InputError {
  return typeof error === 'object' && error !== null && 'name' in error && error.name === 'InputError';
}

/** A failure that is neither bad input nor a fault of ours, such as a full disk. Its message is all that the user sees. */
export class RunError extends Error {
  override readonly name = 'RunError';
}

/** The sentence that follows "unknown name": the nearest known name if one is near, or else the choices. */
export function suggestion(typed: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const gap = (name: string): number => distance(typed.toLowerCase(), name.toLowerCase());
  const nearest = known.reduce((best, name) => (gap(name) < gap(best) ? name : best));
  if (gap(nearest) <= Math.min(typed.length - 1, Math.max(2, typed.length / 3))) return `Did you mean "${nearest}"?`;
  return `Choose from: ${known.slice(0, 20).join(', ')}${known.length > 20 ? ', …' : '.'}`;
}
