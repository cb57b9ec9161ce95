import type { Table } from '../../src/output/presentation.ts';
import type { HypothesesRow, InstanceResult } from './instance.ts';

export function hypothesesTable({ rows: { hypotheses }, label }: InstanceResult<unknown>): Table {
  const columns = Object.keys(hypotheses[0]);
  const caption = `The hypotheses at the minimiser x̄ of ${label}`;
  return { name: 'hypotheses', caption, columns, summary: columns, rows: hypotheses };
}

export function dependentGradients({ active_pieces: count, dim_V }: HypothesesRow): string {
  return `Assumption 4 fails: ${count} pieces are active at x̄, but the differences of their gradients have rank ${dim_V} in doubles, not ${count - 1}`;
}
