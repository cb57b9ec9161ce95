// The keys of a problem file: as a type for programs, and as a schema for whatever users write.

import { z } from 'zod';
import type { PieceFunction, PieceWithDerivatives } from '../formula/plainFunctions.ts';
import type { Sampler } from '../random/sources.ts';
import { suggestion } from '../support/errors.ts';
import { errorAt, type Origin, type Path } from './place.ts';

/** A problem file's content, as an object. docs/problem-files.md describes each key. */
export interface ProblemDefinition {
  /** The version of this format, which is 1. */
  version?: number;
  description?: string;
  variables: readonly string[];
  /** Independent random variables, such as `{ a: 'normal(0, 1)' }`. Function pieces get them as ξ, in this order. */
  random?: Readonly<Record<string, string>>;
  /** In place of `random`, for function pieces. */
  sampler?: Sampler;
  let?: Readonly<Record<string, string | number>>;
  /** All formulas, or all functions. */
  pieces?: readonly (string | number | PieceFunction | PieceWithDerivatives)[];
  data?: { file: string; groupBy?: string; columns?: Readonly<Record<string, string>> };
  loss?: string | number;
  start?: readonly (number | string)[];
  solution?: readonly (number | string)[];
  exactTail?: string | number;
}

const formatVersion = 1;

export const looseKey = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, '');

const asMap = (value: unknown): unknown =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Map)
    ? new Map(Object.entries(value))
    : value;

const text = (error: string): z.ZodType<string> =>
  z.preprocess((value) => (typeof value === 'number' ? String(value) : value), z.string({ error }));

const listOf = <Item>(item: z.ZodType<Item>, error: string): z.ZodType<Item[]> =>
  z.preprocess(
    (value) =>
      typeof value === 'string' || typeof value === 'number'
        ? [value]
        : value instanceof Float64Array
          ? [...value]
          : value,
    z.array(item, { error }).min(1, { error }),
  );

/** A Map, so that `constructor` and `__proto__` are names like any other. */
const named = (error: string): z.ZodType<Map<string, string>> =>
  z.preprocess(asMap, z.map(z.string(), text(error), { error }));

const callable = <Signature>(error: string): z.ZodType<Signature> =>
  z.custom<Signature>((value) => typeof value === 'function', { error });

const pieceError = 'A piece must be a formula. In YAML, put quotes around one that starts with "- " or "[".';

const pieceFunctions = z.strictObject({
  value: callable<PieceFunction>(pieceError),
  gradient: callable<NonNullable<PieceWithDerivatives['gradient']>>(pieceError).optional(),
  hessian: callable<NonNullable<PieceWithDerivatives['hessian']>>(pieceError).optional(),
});

const point = (key: string): z.ZodType<string[]> =>
  listOf(text('Expected a number.'), `"${key}" must be a list of numbers, such as [1, 2].`);

const dataShape = {
  file: text('"data" needs a "file": the path of a CSV file.'),
  groupBy: text('"groupBy" must be the header of one column.').optional(),
  columns: named('"columns" must map names to headers, such as "mass: Body Mass (g)".').optional(),
};

const shape = {
  version: text('"version" must be a number.').optional(),
  description: text('"description" must be text. Put quotes around it.').optional(),
  variables: listOf(text('Expected a name.'), '"variables" must list the decision variables, such as [x, y].'),
  random: named('"random" must map names to distributions, such as "a: normal(0, 1)".').optional(),
  sampler: callable<Sampler>('"sampler" must be a function, in a .ts or .js problem.').optional(),
  let: named('"let" must map names to formulas, such as "r: x^2 + y^2".').optional(),
  pieces: listOf(
    z.union([text(pieceError), callable<PieceFunction>(pieceError), pieceFunctions], { error: pieceError }),
    '"pieces" must list one or more formulas.',
  ).optional(),
  data: z.object(dataShape, { error: '"data" must hold the keys "file" and "groupBy".' }).optional(),
  loss: text('"loss" must be one formula.').optional(),
  start: point('start').optional(),
  solution: point('solution').optional(),
  exactTail: text('"exactTail" must be a formula in N and epsilon.').optional(),
};

const schema = z.object(shape, { error: 'A problem must be a mapping with keys such as "variables" and "pieces".' });

export type Checked = z.infer<typeof schema>;

/** Spells the keys as the schema does, refuses unknown ones, and leaves out empty ones. */
function withKnownKeys(value: unknown, known: string[], path: Path, origin: Origin): unknown {
  const entries = asMap(value);
  if (!(entries instanceof Map)) return value;
  const result = new Map<string, unknown>();
  for (const [written, entry] of entries as Map<string, unknown>) {
    const key = known.find((candidate) => looseKey(candidate) === looseKey(written));
    const place = origin.locate([...path, written], 'key');
    if (!key) throw errorAt(place, `Unknown key "${written}". ${suggestion(written, known)}`);
    if (result.has(key)) throw errorAt(place, `"${key}" is given twice.`);
    result.set(key, key === 'data' ? withKnownKeys(entry, Object.keys(dataShape), [key], origin) : entry);
  }
  return Object.fromEntries([...result].filter(([, entry]) => entry !== '' && entry !== null));
}

export function checkDefinition(definition: unknown, origin: Origin): Checked {
  const entries = asMap(definition);
  const version: unknown = entries instanceof Map ? entries.get('version') : undefined;
  if (Number(version) > formatVersion) {
    throw errorAt(
      origin.locate(['version']),
      `This saa-lab reads format version ${formatVersion}, not ${String(version)}. Update saa-lab.`,
    );
  }
  const result = schema.safeParse(withKnownKeys(definition, Object.keys(shape), [], origin));
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw errorAt(origin.locate(path), message);
}
