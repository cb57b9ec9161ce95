import { median } from 'simple-statistics';
import type { FitRow, TailRow } from '../rows.ts';
import type { TailCurve, TailLaw } from './tailData.ts';

/** The natural logarithm of a probability, by sample size. */
type LogCurve = (size: number) => number;

function wellMeasured(tail: readonly TailRow[], { epsilon }: FitRow): { N: number; probability: number }[] {
  return tail.flatMap(({ N, probability, lower, ...row }) =>
    row.epsilon === epsilon && probability && lower && lower > probability / 3 ? { N, probability } : [],
  );
}

function straightFit({ C, beta }: FitRow): LogCurve | null {
  return C === null || beta === null ? null : (size) => Math.log(C) - beta * size;
}

/** N^γ·exp(−rate·N), raised to the median level of the well-measured points, since a FitRow does not hold its level. */
function bentFit(fit: FitRow, tail: readonly TailRow[]): LogCurve | null {
  const { rate, gamma } = fit;
  const points = wellMeasured(tail, fit);
  // A rate of 0 stands for a negative one, which its γ belongs to.
  if (!rate || gamma === null || points.length === 0) return null;
  const shape: LogCurve = (size) => gamma * Math.log(size) - rate * size;
  const level = median(points.map(({ N, probability }) => Math.log(probability) - shape(N)));
  return (size) => level + shape(size);
}

function fitsDiffer(fit: FitRow, tail: readonly TailRow[]): boolean {
  const [straight, bent] = [straightFit(fit), bentFit(fit, tail)];
  if (!straight || !bent) return bent !== null;
  return wellMeasured(tail, fit).some(({ N }) => Math.abs(bent(N) - straight(N)) > Math.LN2);
}

/**
 * The paper's form, and the form that the asymptotic rate comes from. The second is left blank unless the two differ
 * by a factor of 2 at some well-measured point, as it would add only clutter.
 */
export function fittedCurves(tail: readonly TailRow[], fit: readonly FitRow[]): [TailCurve, TailCurve] {
  const lawOf = (curveOf: (row: FitRow) => LogCurve | null): TailLaw => {
    const curves = new Map(fit.map((row) => [row.epsilon, curveOf(row)]));
    return (size, epsilon) => {
      const curve = curves.get(epsilon);
      return curve ? Math.exp(curve(size)) : null;
    };
  };
  const bends = fit.some((row) => fitsDiffer(row, tail));
  return [
    { label: 'fit C·exp(−βN)', probability: lawOf(straightFit) },
    { label: 'fit ∝ N^γ·exp(−rate·N)', probability: lawOf((row) => (bends ? bentFit(row, tail) : null)) },
  ];
}
