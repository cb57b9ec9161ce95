import { decimals } from '../precise/decimals.ts';
import { doubles } from '../precise/precision.ts';
import { isRefinable, type Minimum } from './minimum.ts';
import { refine } from './refine.ts';
import { VuFrame } from './vuFrame.ts';

/** x̄ is known to this many more digits than the arithmetic that is measured against it. */
export const guardDigits = 20;

/** The decomposition at the solver's own x̄; null where Assumption 4 fails. */
export function frameInDoubles(minimum: Minimum): VuFrame<number> | null {
  return minimum.independent ? new VuFrame(doubles, minimum, minimum.solution) : null;
}

/** The decomposition at a refined x̄; null where that is not an isolated, regular solution of its equations. */
export function refinedFrame(minimum: Minimum, digits: number): VuFrame | null {
  if (!isRefinable(minimum)) return null;
  if (digits <= doubles.digits) return new VuFrame(doubles, minimum, refine(doubles, minimum) ?? minimum.solution);
  const stationary = refine(decimals(digits + guardDigits), minimum);
  return stationary && new VuFrame(decimals(digits), minimum, stationary);
}
