/** A fault in what the user gave. Its message names the cause and the place, and is all that the user sees. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** Goes by name, because `instanceof` fails across threads and across two copies of the library. */
export function isInputError(error: unknown): error is InputError {
  return typeof error === 'object' && error !== null && 'name' in error && error.name === 'InputError';
}
