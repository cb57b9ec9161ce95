import { roundSteps } from '../numerics/roundNumbers.ts';
import {
  affordableReplications,
  findCrossing,
  findDescent,
  sizeOnLine,
  type Crossing,
  type Pilot,
} from './pilotProbe.ts';

/** Three points on the way down of one ε's tail probability. */
export interface Descent {
  top: Crossing;
  middle: Crossing;
  bottom: Crossing;
  heavy: boolean;
}

export const topLevel = 0.3;
const fewestSizes = 6;

export async function traceDescent(pilot: Pilot, epsilon: number): Promise<Descent> {
  const top = await findDescent(pilot, epsilon, topLevel);
  const bottomLevel = Math.max(0.002, 10 / affordableReplications(pilot, 5 * top.size));
  const middle = await findCrossing(pilot, epsilon, Math.sqrt(top.probability * bottomLevel), top.size);
  const bottom = await findCrossing(pilot, epsilon, bottomLevel, middle.size);
  return { top, middle, bottom, heavy: pilot.analysis.heavyTailReason !== null };
}

/** About where the probability is `level`. Beyond the pilot it follows an exponential, or for heavy noise a power law. */
export function sizeAt({ top, middle, bottom, heavy }: Descent, level: number): number {
  const [first, second] = level > middle.probability ? [top, middle] : [middle, bottom];
  if (!(second.size > first.size && second.probability < first.probability)) return second.size;
  if (!heavy) return Math.max(1, sizeOnLine(first, second, level));
  const onLogScale = (point: Crossing): Crossing => ({ ...point, size: Math.log(point.size) });
  return Math.max(1, Math.min(30 * bottom.size, Math.exp(sizeOnLine(onLogScale(first), onLogScale(second), level))));
}

/**
 * Round sizes from `first` to where the descent leaves about three exceedances among the replications. Their spacing
 * gives one ε about nine sizes, however steep its tail. More replications only add sizes at the end.
 */
export function sizesAlong(descent: Descent, first: number, replications: number): number[] {
  const reference = sizeAt(descent, 1e-4);
  const span = Math.log(reference / descent.top.size);
  const spacing = Math.max(span / (span > 1.5 ? 6 : 8), Math.log(reference / first) / 16, 0.01);
  const fineness = [1, 1 / 2, 1 / 3, 1 / 4].find((simple) => simple <= 1.1 * spacing) ?? spacing;
  // A slow power law would ask for ever larger samples, and shows itself well enough over three decades.
  const last = Math.min(sizeAt(descent, 3 / replications), descent.heavy ? 1000 * descent.top.size : Infinity);
  const sizes: number[] = [];
  // The first steps are longer than their share, or the points at small N would crowd the chart and the fit.
  for (const size of roundSteps(first, fineness, Math.min(1, 3 * fineness) ** 2 * first)) {
    sizes.push(size);
    if (size >= 0.9 * last && sizes.length >= fewestSizes) break;
  }
  return sizes;
}
