import { LuFactors } from '../numerics/precise/linearAlgebra.ts';
import type { VuFrame } from './frame.ts';

/**
 * The paper's Algorithm 7, as a map from xᵏ to xᵏ⁺¹; null where the V-step has no solution. V, U and H stay as they are
 * at x̄. So it needs the answer: it can demonstrate Theorem 8, but solves nothing.
 */
export function algorithm7<Value>(frame: VuFrame<Value>): (x: Value[]) => Value[] | null {
  const { vectors, U, H } = frame;
  const factorsOfH = new LuFactors(vectors, H);
  return (x) => {
    const onTrack = frame.vStep(x);
    return onTrack && vectors.minus(onTrack, U, factorsOfH.solve(frame.uGradient(onTrack)));
  };
}
