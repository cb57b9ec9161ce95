// Numbers and lists as the text of a formula. Workers need this and not the schema, whose library is slow to load.

import { limits } from '../support/limits.ts';

export const asText = (value: unknown): unknown => (typeof value === 'number' ? String(value) : value);
export const asList = (value: unknown): unknown => (value instanceof Float64Array ? [...value] : value);

/** A list is the formula that has its entries in brackets. */
export function asFormula(value: unknown, depth = 0): unknown {
  const list = asList(value);
  if (!Array.isArray(list) || depth > limits.nesting) return asText(value);
  const entries = list.map((entry) => asFormula(entry, depth + 1));
  return entries.every((entry) => typeof entry === 'string') ? `[${entries.join(', ')}]` : value;
}
