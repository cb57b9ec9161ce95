import { InputError } from '../support/inputError.ts';
import { requireWithinLimit } from '../support/limits.ts';
import { isCount, type TailPoint } from './tailPoint.ts';

/** Checks what a caller of `fitTail` passed, who may have no type checker. */
export function requireTailPoints(points: readonly TailPoint[], confidence: number): void {
  if (!(isPositive(confidence) && confidence < 1)) {
    throw new InputError(`confidence must lie between 0 and 1, such as 0.95; it is ${confidence}.`);
  }
  if (!Array.isArray(points)) throw new InputError('points must be an array of { size, replications, exceedances }.');
  requireWithinLimit('gridLength', points.length, 'The number of points');
  const sizes = new Set<number>();
  for (const [index, point] of points.entries()) {
    const fault = faultOf(point);
    if (fault !== null) throw new InputError(`points[${index}]: ${fault}.`);
    if (sizes.has(point.size)) {
      throw new InputError(`points[${index}]: size ${point.size} appears twice; add its counts into one point.`);
    }
    sizes.add(point.size);
  }
}

function faultOf(point: TailPoint): string | null {
  if (typeof point !== 'object' || point === null || !('exceedances' in point || 'logVariance' in point)) {
    return 'expected { size, replications, exceedances } or { size, probability, lower, upper, logVariance }';
  }
  if (!isPositive(point.size)) return `size must be a positive number; it is ${shown(point.size)}`;
  if (isCount(point)) {
    const { replications, exceedances } = point;
    if (!Number.isSafeInteger(replications) || replications < 1) {
      return `replications must be a whole number from 1 on; it is ${shown(replications)}`;
    }
    if (!Number.isSafeInteger(exceedances) || exceedances < 0 || exceedances > replications) {
      return `exceedances must be a count from 0 to the ${replications} replications; it is ${shown(exceedances)}`;
    }
    return null;
  }
  const { probability, lower, upper, logVariance } = point;
  if (!(isPositive(probability) && probability <= 1))
    return `probability must lie in (0, 1]; it is ${shown(probability)}`;
  if (!(lower >= 0 && lower <= probability && isPositive(upper) && probability <= upper)) {
    return 'lower and upper must enclose probability';
  }
  return isPositive(logVariance) ? null : `logVariance must be a positive number; it is ${shown(logVariance)}`;
}

function isPositive(value: number): boolean {
  return Number.isFinite(value) && value > 0;
}

function shown(value: unknown): string {
  return typeof value === 'string' ? `the text "${value}"` : String(value);
}
