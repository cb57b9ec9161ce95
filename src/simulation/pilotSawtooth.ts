import { unevenSteps } from '../numerics/roundNumbers.ts';
import { chiSquareTail } from '../numerics/special.ts';
import { fitCurve, fitCurveWith } from '../statistics/curveFit.ts';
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
      Math.min(8000, affordableReplications(pilot, size) / 4),
    );
    counts.push({ size, replications, exceedances: exceedances[0] });
  }
  const points = logPoints(counts);
  if (points.length < 5) return 0;
  const smooth = fitCurveWith(points, leadingTerms, 0);
  if (chiSquareTail(smooth.chiSquare, smooth.degreesOfFreedom) > 1e-3) return 0;
  return Math.sqrt(fitCurve(points, leadingTerms).extraVariance);
}
