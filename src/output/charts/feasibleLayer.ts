import type { Layer } from './theme.ts';

export const feasibleLabel = 'feasible set';
export const feasibleColour = '#c9ced6';

/** A polygon under all else, by its corners in order. Its outline shows where equalities leave it no area. */
export function feasibleLayer(corners: readonly number[][]): Layer {
  return {
    data: { values: corners.map(([x, y], order) => ({ x, y, order, label: feasibleLabel })) },
    mark: { type: 'line', clip: true, interpolate: 'linear-closed', strokeWidth: 1.5 },
    encoding: { order: { field: 'order' }, fill: { value: '#eef0f3' }, stroke: { value: feasibleColour } },
  };
}
