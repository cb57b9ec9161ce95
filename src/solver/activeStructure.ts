import { UpdatedQr } from '../numerics/updatedQr.ts';
import type { Certificate } from './certificate.ts';
import type { Point } from './point.ts';

/** Pieces, or gradients, that differ by less than this share of their terms are taken as equal. */
const tie = 1e-10;

/** The pieces that attain the maximum, those without a multiplier too. */
export function activePieces(point: Point, multipliers: Float64Array, { scale }: Certificate): number[] {
  const n = scale.length;
  const slack = (piece: number): number =>
    scale.reduce((sum, length, j) => sum + tie * Math.min(length, 1) * Math.abs(point.gradients[piece * n + j]), 0) +
    4 * point.noise[piece];
  const topSlack = slack(point.top);
  return [...multipliers.keys()].filter((i) => multipliers[i] > 0 || -point.levels[i] <= slack(i) + topSlack);
}

/** The rank of the differences of the active gradients, each entry measured in units of its own uncertainty. */
export function dimensionOfV(point: Point, active: number[], { floor }: Certificate): number {
  const n = floor.length;
  const entry = (piece: number, j: number): number => point.gradients[piece * n + j];
  const units = floor.map(
    (noise, j) => 100 * noise + tie * active.reduce((largest, i) => Math.max(largest, Math.abs(entry(i, j))), 0),
  );
  const differences = new UpdatedQr(n, active.length - 1);
  for (const piece of active.slice(1)) {
    differences.append(
      units.map((unit, j) => (entry(piece, j) - entry(active[0], j)) / unit),
      Math.sqrt(n),
    );
  }
  return differences.size;
}
