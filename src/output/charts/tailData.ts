import { formatCount, formatInterval, formatNumber, formatSetting } from '../format.ts';
import type { TailRow } from '../rows.ts';

/** A law for Prob{d ≥ ε}; null where it says nothing. */
export type TailLaw = (size: number, epsilon: number) => number | null;

export interface TailCurve {
  label: string;
  probability: TailLaw;
}

export interface PointDatum {
  series: string;
  N: number;
  /** True for a count of zero, which is drawn at its upper limit. */
  bound: boolean;
  logP: number;
  logLower: number;
  logUpper: number;
  /** The tooltip's lines. */
  details: Record<string, string>;
}

export interface CurveDatum {
  series: string;
  curve: string;
  N: number;
  logP: number;
}

export const seriesLabel = (epsilon: number): string => `ε = ${formatSetting(epsilon)}`;

const logarithm = (value: number): number => Number(Math.log10(value).toFixed(5));

function details(row: TailRow, probability: number, lower: number, upper: number): Record<string, string> {
  return {
    N: formatCount(row.N),
    ε: formatSetting(row.epsilon),
    probability: probability > 0 ? formatNumber(probability) : `below ${formatNumber(upper)}`,
    interval: formatInterval(lower, upper),
    ...(row.exceedances === null
      ? { method: row.method }
      : { exceedances: `${formatCount(row.exceedances)} of ${formatCount(row.replications)}` }),
    ...(row.failures > 0 && { failures: formatCount(row.failures) }),
    ...(row.exact !== null && { exact: formatNumber(row.exact) }),
  };
}

/** Rows without an estimate are left out. */
export function pointData(rows: readonly TailRow[]): PointDatum[] {
  return rows.flatMap((row) => {
    const { probability, lower, upper } = row;
    if (probability === null || lower === null || !upper) return [];
    return {
      series: seriesLabel(row.epsilon),
      N: row.N,
      bound: probability === 0,
      logP: logarithm(probability || upper),
      logLower: logarithm(lower || probability || upper),
      logUpper: logarithm(upper),
      details: details(row, probability, lower, upper),
    };
  });
}

/** The sizes that were run, and enough whole numbers between the extremes for a smooth curve. */
function curveSizes(run: number[]): number[] {
  const [least, greatest] = [Math.min(...run), Math.max(...run)];
  const between = Array.from({ length: 32 }, (_, step) => Math.round(least + (greatest - least) * (step / 32) ** 2));
  return [...new Set([...run, ...between])].sort((left, right) => left - right);
}

/** Each curve at each ε, over the sizes that were run at that ε. */
export function curveData(rows: readonly TailRow[], curves: readonly TailCurve[]): CurveDatum[] {
  return [...new Set(rows.map((row) => row.epsilon))].flatMap((epsilon) => {
    const sizes = curveSizes(rows.filter((row) => row.epsilon === epsilon).map((row) => row.N));
    return curves.flatMap(({ label, probability }) => {
      const line = sizes
        .map((N) => ({ series: seriesLabel(epsilon), curve: label, N, logP: logarithm(probability(N, epsilon) ?? 0) }))
        .filter(({ logP }) => Number.isFinite(logP));
      return line.length > 1 ? line : [];
    });
  });
}
