import { unevenSteps } from '../numerics/roundNumbers.ts';
import { evidentScatter } from '../statistics/curveFit.ts';
import { leadingTerms } from '../statistics/rateFit.ts';
import { logPoints } from '../statistics/tailPoint.ts';
import { affordableReplications, probe, type Pilot } from './pilotProbe.ts';

/**
 * With discrete noise the tail probability is not monotone: it rises with N until a lattice point crosses ε, and then
 * drops. This gives the standard deviation of that sawtooth in log p, or 0 if the sizes between `first` and `last` show
 * none. Its height hardly depends on N, so it is measured where exceedances are common.
 */
export async function measureSawtooth(pilot: Pilot, epsilon: number, first: number, last: number): Promise<number> {
  const counts = [];
  for (const size of unevenSteps(Math.ceil(first), Math.ceil(Math.max(last, first + 8)), 16)) {
    const { replications, exceedances } = await probe(
      pilot,
      size,
      [epsilon],
      Math.min(20_000, affordableReplications(pilot, size) / 4),
    );
    counts.push({ size, replications, exceedances: exceedances[0] });
  }
  const points = logPoints(counts);
  return points.length < 5 ? 0 : evidentScatter(points, leadingTerms);
}
