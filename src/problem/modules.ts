import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, isInputError } from '../support/errors.ts';
import type { Problem, Replacements } from './problem.ts';

/** A registered symbol, because a user's module may load its own copy of the library. */
const definitionKey = Symbol.for('saa-lab.definition');

/** `structuredClone` refuses functions. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (value instanceof Float64Array) return value.slice();
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, copyOf(entry)]));
}

/** Hidden from copying, so that the problem stays plain data. */
export const withDefinition = (problem: Problem, definition: object): Problem =>
  Object.defineProperty(problem, definitionKey, { value: copyOf(definition) });

const definitionOf = (problem: object): object | undefined => Reflect.get(problem, definitionKey) as object | undefined;

export function requireDefinition(problem: object): object {
  const definition = definitionOf(problem);
  if (definition) return definition;
  throw new InputError(
    'A copy of a problem loses its functions and constants. Pass the object that defineProblem gave.',
  );
}

/** The default export of a TypeScript or JavaScript module, in an ES-module or a CommonJS project. */
export async function importDefinition(file: string): Promise<{ definition: object; set?: Replacements }> {
  const { tsImport } = await import('tsx/esm/api');
  let exported: unknown;
  try {
    exported = await tsImport(pathToFileURL(file).href, import.meta.url);
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    throw new InputError(`${basename(file)}${isInputError(error) ? '' : ' could not be loaded'}: ${message}`);
  }
  // CommonJS wraps the default export once more.
  while (typeof exported === 'object' && exported !== null && 'default' in exported) exported = exported.default;
  if (typeof exported !== 'object' || exported === null || Object.keys(exported).length === 0) {
    throw new InputError(`${basename(file)} must export its problem: export default { variables: ['x'], … }.`);
  }
  const definition = definitionOf(exported);
  return definition ? { definition, set: (exported as Problem).set } : { definition: exported };
}
