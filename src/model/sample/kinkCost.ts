import { type Node, reachable } from '../../formula/graph.ts';
import { isKink } from '../../formula/kinks.ts';
import { FinitePopulation, type Source } from '../../random/sources.ts';
import type { Kernel } from '../kernel.ts';

/** In random draws: a solve, each kink in it, and each that the screen keeps, by the number of variables. */
const cost = { solve: 3000, kink: 30, kept: 150, keptPerVariable: 30 };
/** A problem that is not piecewise linear takes about this many local models. */
const modelsPerSolve = 5;

export const countKinks = (formulas: readonly Node[] = []): number => reachable(formulas).filter(isKink).length;

/** About what the kinks add to the solve of a sample of each size. It steers the effort of a run. */
export function kinkCost({ separation, dimension, remainder }: Kernel, sources: Source[]): (size: number) => number {
  const [fixed, perRow] = [countKinks(separation?.reduced), countKinks(separation?.remainders)];
  if (fixed + perRow === 0) return () => 0;
  const rowsOf = (source: Source, size: number): number =>
    source instanceof FinitePopulation ? Math.min(size, source.rows.count) : size;
  const isCurved = remainder?.split?.().terms.some(({ epigraph }) => !epigraph.isPolyhedral);
  return (size) => {
    const kinks = sources.reduce((total, source) => total + fixed + perRow * rowsOf(source, size), 0);
    const kept = Math.min(kinks, 2 * Math.sqrt(kinks * dimension));
    const perModel = cost.solve + cost.kink * kinks + (cost.kept + cost.keptPerVariable * dimension) * kept;
    return Math.ceil(perModel * (isCurved ? modelsPerSolve : 1));
  };
}
