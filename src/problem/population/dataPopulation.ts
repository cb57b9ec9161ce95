import { type Kernel, partsOf } from '../kernel.ts';
import type { Population } from '../model.ts';
import type { Table } from '../sampling/table.ts';
import { assemble, type Integral } from './assemble.ts';
import { covarianceOverRows } from './covariance.ts';
import { InputError } from '../../support/inputError.ts';

/** The table is the population, so its expectations are plain means and its noise is bounded. */
export function dataPopulation(kernel: Kernel, tables: Table[], describeGroup: (group: number) => string): Population {
  const integrals = tables.flatMap(({ rows }, group) => {
    const means = new Float64Array(kernel.featureCount);
    kernel.addFeatures(rows, means);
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
