import type { RowFunctions } from '../../formula/rowFunctions.ts';
import { MeanPieces } from '../meanPieces.ts';
import type { ExpectationMethod, Population } from '../model.ts';
import { leastExact, rowsOfVariant, type Rule, variantCount } from './rule.ts';

/** Functions under a rule, which add to the pieces from `first` on. */
export interface Integral {
  functions: RowFunctions;
  /** The same functions with larger errors of their own. */
  cruder?: RowFunctions;
  rule: Rule;
  first: number;
  count: number;
}

/** The part of a population that is the same for every kind of problem. */
export function assemble(
  dimension: number,
  count: number,
  integrals: Integral[],
): Pick<Population, 'pieces' | 'method' | 'points' | 'variants'> {
  const method: ExpectationMethod = leastExact(integrals.map(({ rule }) => rule.method));
  const isExact = integrals.every(({ rule, cruder }) => rule.cruder.length === 0 && !cruder);
  const variant = (index: number): MeanPieces =>
    new MeanPieces(
      dimension,
      count,
      integrals.map((integral) => ({
        ...integral,
        functions: integral.cruder ?? integral.functions,
        rows: rowsOfVariant(integral.rule, index),
      })),
    );
  return {
    pieces: new MeanPieces(
      dimension,
      count,
      integrals.map((integral) => ({ ...integral, rows: integral.rule.rows })),
    ),
    method,
    points: integrals.reduce((total, { rule }) => total + rule.rows.count, 0),
    variants: () =>
      Array.from({ length: isExact ? 0 : method === 'reference sample' ? variantCount : 1 }, (_, index) =>
        variant(index),
      ),
  };
}
