import type { Rows } from '../../formula/rows.ts';
import { InputError } from '../../support/inputError.ts';
import { type Kernel, partsOf } from '../kernel.ts';
import type { Population } from '../model.ts';
import type { Table } from '../sampling/table.ts';
import { assemble, type Integral } from './assemble.ts';
import { covarianceOverRows } from './covariance.ts';

/** Summed pairwise: the rounding of a million terms in a row would give collinear columns a false curvature. */
function featureSums(kernel: Kernel, rows: Rows): Float64Array {
  if (rows.count <= 16) {
    const sums = new Float64Array(kernel.featureCount);
    kernel.addFeatures(rows, sums);
    return sums;
  }
  const half = rows.count >> 1;
  const later = featureSums(kernel, { ...rows, data: rows.data.subarray(half), count: rows.count - half });
  return featureSums(kernel, { ...rows, count: half }).map((sum, feature) => sum + later[feature]);
}

/** The table is the population, so its expectations are plain means and its noise is bounded. */
export function dataPopulation(kernel: Kernel, tables: Table[], describeGroup: (group: number) => string): Population {
  const integrals = tables.flatMap(({ rows }, group) => {
    const means = featureSums(kernel, rows);
    if (!means.every(Number.isFinite)) {
      throw new InputError(
        `${describeGroup(group)} is not a finite number. Look for a log, root or division that some row breaks.`,
      );
    }
    return partsOf(kernel, means, rows, group).map((part): Integral => ({
      ...part,
      rule: { method: 'finite sums', rows: part.rows, cruder: [] },
    }));
  });
  const strata = tables.map(({ rows }) => rows);
  return {
    ...assemble(kernel.dimension, tables.length, integrals),
    covariance: (x, active, multipliers) => covarianceOverRows(kernel, strata, { x, active, multipliers }),
    heavyTailReason: () => null,
  };
}
