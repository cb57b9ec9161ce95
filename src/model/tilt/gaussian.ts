// The tilts of normal variables that enter the pieces at most quadratically. In standard scores z, with
// θ·T = c + b·z + ½·zᵀMz, the tilted law is normal with the covariance Σ = (I − M)⁻¹ and the mean μ = Σb, and
//
//     Λ(θ) = c + ½·b·μ + ½·log det Σ.

import { ModifiedCholesky } from '../../numerics/modifiedCholesky.ts';
import { createRows, type Rows } from '../../numerics/rows.ts';
import { addMultiple, axes as unitVectors, along, dot, scaled } from '../../numerics/vectors.ts';
import type { Axis } from '../../random/axis.ts';
import { indices } from '../../support/collections.ts';
import { conditionCount } from '../conditions.ts';
import { type BlockLaw, tabulate, type Terms } from './block.ts';
import { normalMarginal } from './marginals.ts';

/** constant + slope·z + ½·zᵀ·bend·z. */
interface Quadratic {
  constant: number;
  slope: Float64Array;
  bend: Float64Array;
}

/** In operations, for the few short vectors that each condition needs. */
const allocationCost = 500;

/** Equally weighted rows at these standard scores. */
function rowsAt(axes: Axis[], scores: number[][]): Rows {
  const rows = createRows(axes.length, scores.length, null, 1 / scores.length);
  scores.forEach((z, row) =>
    axes.forEach(({ distribution }, k) => {
      if (distribution.kind === 'continuous') rows.data[k * rows.stride + row] = distribution.fromNormal(z[k]);
    }),
  );
  return rows;
}

/** Two rows on each axis of a normal law, which have its moments up to the third (Stroud 1957). */
function stroudRule(axes: Axis[], mean: number[], roots: ArrayLike<number>[]): Rows {
  const reach = Math.sqrt(axes.length);
  return rowsAt(
    axes,
    roots.flatMap((root) => [along(mean, reach, root), along(mean, -reach, root)]),
  );
}

export function gaussianLaw(terms: Terms, axes: Axis[], isLinear: boolean): BlockLaw {
  const d = axes.length;
  const units = unitVectors(d);
  const origin = scaled(units[0], 0);
  const pairs = indices(d).flatMap((j) => indices(j).map((k) => [j, k]));
  const design = rowsAt(axes, [
    origin,
    ...units,
    ...units.map((unit) => scaled(unit, -1)),
    ...pairs.map(([j, k]) => along(units[j], 1, units[k])),
  ]);
  const usual = stroudRule(axes, origin, units);
  const [precision, noFloors] = [new ModifiedCholesky(d), new Float64Array(d)];

  /** The quadratic that takes these values on the design. */
  function interpolate(valueAt: (row: number) => number): Quadratic {
    const [constant, slope, bend] = [valueAt(0), new Float64Array(d), new Float64Array(d * d)];
    for (let j = 0; j < d; j++) {
      const [ahead, behind] = [valueAt(1 + j), valueAt(1 + d + j)];
      slope[j] = (ahead - behind) / 2;
      if (!isLinear) bend[j * d + j] = ahead + behind - 2 * constant;
    }
    pairs.forEach(([j, k], pair) => {
      bend[j * d + k] = bend[k * d + j] = valueAt(1 + 2 * d + pair) - valueAt(1 + j) - valueAt(1 + k) + constant;
    });
    return { constant, slope, bend };
  }

  /** R⁻¹·vector, where RRᵀ = Σ⁻¹. */
  function whitened(source: Float64Array, offset = 0): Float64Array {
    const vector = new Float64Array(d);
    precision.solveLower(source, offset, vector);
    return vector;
  }

  /** R⁻¹·matrix·R⁻ᵀ. */
  function whitenedMatrix(matrix: Float64Array): Float64Array {
    const half = (source: Float64Array): Float64Array => {
      const transposed = new Float64Array(d * d);
      for (let j = 0; j < d; j++) whitened(source, j * d).forEach((entry, k) => (transposed[k * d + j] = entry));
      return transposed;
    };
    return half(half(matrix));
  }

  /** The columns of R⁻ᵀ, a square root of Σ. */
  function roots(): Float64Array[] {
    const columns = units.map((unit) => Float64Array.from(unit));
    columns.forEach((column) => precision.solveUpper(column));
    return columns;
  }

  return {
    usualRows: () => usual,
    at(point, meter) {
      const [table, length] = [tabulate(terms, design, point, meter), conditionCount(point)];
      const moved = indices(length).filter((entry) => table.some((value, at) => at % length === entry && value !== 0));
      const conditions = moved.map((entry) => interpolate((row) => table[row * length + entry]));

      /** Factors Σ⁻¹, and gives μ and Λ. */
      function tilt(theta: Float64Array): { mean: Float64Array; value: number } {
        const [slope, inverse] = [new Float64Array(d), Float64Array.from(units.flat())];
        let constant = 0;
        conditions.forEach((condition, k) => {
          constant += theta[moved[k]] * condition.constant;
          addMultiple(slope, theta[moved[k]], condition.slope);
          addMultiple(inverse, -theta[moved[k]], condition.bend);
        });
        precision.factor(inverse, noFloors);
        const mean = whitened(slope);
        const value = precision.pivots.reduce(
          (sum, pivot) => sum - Math.log(pivot) / 2,
          constant + dot(mean, mean) / 2,
        );
        precision.solveUpper(mean);
        return { mean, value: precision.isExact ? value : Infinity };
      }

      return {
        add(theta, totals) {
          const { mean, value } = tilt(theta);
          totals.value += value;
          totals.rounding += Number.EPSILON * (Math.abs(value) + d);
          // Each condition is again a quadratic, now in the standard scores of the tilted law.
          const standard = conditions.map(({ constant, slope, bend }): Quadratic => {
            const gradient = slope.map((entry, j) => entry + dot(mean, bend, j * d));
            return {
              constant: constant + (dot(mean, slope) + dot(mean, gradient)) / 2,
              slope: whitened(gradient),
              bend: isLinear ? bend : whitenedMatrix(bend),
            };
          });
          standard.forEach(({ constant, slope, bend }, j) => {
            totals.mean[moved[j]] += constant;
            for (let k = 0; k < d; k++) totals.mean[moved[j]] += bend[k * d + k] / 2;
            for (let k = j; k < standard.length; k++) {
              const covariance = dot(slope, standard[k].slope) + dot(bend, standard[k].bend) / 2;
              totals.covariance[moved[j] * length + moved[k]] += covariance;
            }
          });
          meter.spent += (moved.length + 1) * (allocationCost * d + 2 * d ** 3 + moved.length * d * d);
        },
        rows: (theta) => stroudRule(axes, [...tilt(theta).mean], roots()),
        describe(theta) {
          const [{ mean }, columns] = [tilt(theta), roots()];
          const sdOf = (k: number): number => Math.hypot(...columns.map((column) => column[k]));
          return { variables: axes.map((axis, k) => normalMarginal(axis, mean[k], sdOf(k))) };
        },
      };
    },
  };
}
