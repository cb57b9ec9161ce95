import { copy } from '../numerics/vectors.ts';
import type { Point } from './point.ts';

/** Above this value a Hessian, or a product in the model, may overflow. */
export const nearOverflow = 1e270;

/** Brings a start down from the brink of overflow by steepest descent, which needs no such products. */
export function leaveOverflow(point: Point, previous: Float64Array): boolean {
  const { x, gradients } = point;
  const n = x.length;
  let length = 0.01;
  for (let tries = 0; tries < 500 && point.value > nearOverflow; tries++) {
    const { value, top } = point;
    const slope = (j: number): number =>
      Math.max(-Number.MAX_VALUE, Math.min(gradients[top * n + j] || 0, Number.MAX_VALUE));
    let steepest = Number.MIN_VALUE;
    for (let j = 0; j < n; j++) steepest = Math.max(steepest, Math.abs(slope(j)));
    copy(previous, x);
    for (let j = 0; j < n; j++) x[j] -= length * (slope(j) / steepest);
    point.evaluate();
    if (point.value < value && point.values.every(Number.isFinite)) {
      length *= 2;
    } else {
      length /= 4;
      copy(x, previous);
      point.evaluate();
    }
  }
  return point.assess();
}
