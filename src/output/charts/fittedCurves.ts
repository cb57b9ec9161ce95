import { median } from 'simple-statistics';
import type { FitRow, TailRow } from '../rows.ts';
import type { TailCurve, TailLaw } from './tailData.ts';

type Curve = (size: number) => number;

function straightFit({ C, beta }: FitRow): Curve | null {
  return C === null || beta === null ? null : (size) => Math.exp(Math.log(C) - beta * size);
}

/**
 * N^γ·exp(−rate·N), raised to the median level of the well-measured points, since a FitRow does not hold its level.
 * Null where it stays within a factor of 2 of the straight fit at those points, and so would add nothing.
 */
function bentFit(fit: FitRow, tail: readonly TailRow[]): Curve | null {
  const { epsilon, rate, gamma } = fit;
  const straight = straightFit(fit);
  const measured = tail.flatMap(({ N, probability, lower, ...row }) =>
    row.epsilon === epsilon && probability && lower && lower > probability / 3 ? { N, probability } : [],
  );
  // A rate of 0 stands for a negative one, which its γ belongs to.
  if (!rate || gamma === null || measured.length === 0) return null;
  const shape = (size: number): number => gamma * Math.log(size) - rate * size;
  const level = median(measured.map(({ N, probability }) => Math.log(probability) - shape(N)));
  const bent: Curve = (size) => Math.exp(level + shape(size));
  const isClose = straight && measured.every(({ N }) => Math.abs(Math.log2(bent(N) / straight(N))) < 1);
  return isClose ? null : bent;
}

/** The paper's form, and the form that the asymptotic rate comes from. */
export function fittedCurves(tail: readonly TailRow[], fit: readonly FitRow[]): [TailCurve, TailCurve] {
  const lawOf = (curveOf: (row: FitRow) => Curve | null): TailLaw => {
    const curves = new Map(fit.map((row) => [row.epsilon, curveOf(row)]));
    return (size, epsilon) => curves.get(epsilon)?.(size) ?? null;
  };
  return [
    { label: 'fit C·exp(−βN)', probability: lawOf(straightFit) },
    { label: 'fit ∝ N^γ·exp(−rate·N)', probability: lawOf((row) => bentFit(row, tail)) },
  ];
}
