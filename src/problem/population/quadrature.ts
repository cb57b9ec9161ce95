import type { Graph, Node } from '../../formula/graph.ts';
import { noiseOf, reachable } from '../../formula/reachable.ts';
import { createRows, type Rows } from '../../formula/rows.ts';
import { Tape } from '../../formula/tape.ts';
import { findRoot } from '../../numerics/findRoot.ts';
import { gaussLegendre } from '../../numerics/gaussLegendre.ts';
import type { Axis } from './axis.ts';

/** A function of the noise whose zeros are kinks or jumps of an integrand. */
export interface Kink {
  tape: Tape;
  inputs: number[];
}

/** A grid in z, cut to a ball. */
export interface Grid {
  step: number;
  radius: number;
}

export function kinksOf(graph: Graph, formulas: Node[]): Kink[] {
  const switches = reachable(formulas).flatMap(({ operation, operands: [first, second] }) => {
    if (operation === 'abs' || operation === 'sign') return [first];
    return operation === 'min' || operation === 'max' ? [graph.difference(first, second)] : [];
  });
  return [...new Set(switches)].map((node) => ({ tape: new Tape([node]), inputs: noiseOf(node) }));
}

const panelRule = gaussLegendre(8);
const stepsPerPanel = 6;
const density = (z: number): number => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);

/** Rarer outcomes of one variable among several would only crowd out the nodes that matter. */
export const likelyOutcomes = (axis: Axis, variables: number): NonNullable<Axis['outcomes']> =>
  (axis.outcomes ?? []).filter(({ probability }) => probability > (variables > 1 ? 1e-25 : 1e-100));

/** The trapezoid rule, which on a smooth integrand under a normal weight converges geometrically. */
function trapezoid({ step, radius }: Grid): [z: number, weight: number][] {
  const half = Math.floor(radius / step + 0.5);
  return Array.from({ length: 2 * half }, (_, k) => (k - half + 0.5) * step).map((z) => [z, step * density(z)]);
}

/** Gauss–Legendre panels, cut wherever one of the switches changes sign. */
function panels({ step, radius }: Grid, switches: ((z: number) => number)[]): [z: number, weight: number][] {
  const width = stepsPerPanel * step;
  const half = Math.ceil(radius / width);
  const edges = Array.from({ length: 2 * half + 1 }, (_, k) => (k - half) * width);
  const cuts = switches.flatMap((level) => {
    const signs = edges.map((z) => Math.sign(level(z)));
    return edges.slice(1).flatMap((z, k) => {
      if (!(signs[k] !== signs[k + 1] && signs[k] * signs[k + 1] <= 0)) return [];
      // Where the switch is 0 on one side, the cut belongs where it leaves 0.
      const side = (at: number): number => (Math.sign(level(at)) === signs[k] ? -1 : 1);
      return [findRoot(signs[k] * signs[k + 1] < 0 ? (at) => signs[k + 1] * level(at) : side, edges[k], z)];
    });
  });
  const ends = [...new Set([...edges, ...cuts])].sort((left, right) => left - right);
  return ends.slice(1).flatMap((end, k) =>
    panelRule.map(({ node, weight }): [number, number] => {
      const z = ends[k] + node * (end - ends[k]);
      return [z, weight * (end - ends[k]) * density(z)];
    }),
  );
}

/**
 * A product rule over the given inputs, one column each. Kinks are met along the last of their inputs, once the others
 * are fixed, so that a jump such as sign(a + b) costs no accuracy.
 */
export function quadrature(axes: Axis[], inputs: number[], kinks: Kink[], grid: Grid): Rows {
  const order = inputs.toSorted((left, right) => Number(!axes[left].outcomes) - Number(!axes[right].outcomes));
  const kinksAlong = order.map((input) =>
    kinks.filter((kink) => order.findLast((other) => kink.inputs.includes(other)) === input),
  );
  const outcomes = order.map((input) => likelyOutcomes(axes[input], inputs.length));
  const noise: number[] = [];
  const columns = inputs.map((): number[] => []);
  const weights: number[] = [];

  function extend(depth: number, weight: number, squaredRadius: number): void {
    if (depth === order.length) {
      inputs.forEach((input, column) => columns[column].push(noise[input]));
      weights.push(weight);
      return;
    }
    const [input, axis] = [order[depth], axes[order[depth]]];
    for (const { value, probability } of outcomes[depth]) {
      noise[input] = value;
      extend(depth + 1, weight * probability, squaredRadius);
    }
    if (axis.outcomes) return;
    const line = { step: grid.step, radius: Math.min(axis.reach(grid.radius), Math.sqrt(Math.max(squaredRadius, 0))) };
    const switches = kinksAlong[depth].map(({ tape }) => (z: number) => {
      noise[input] = axis.at(z);
      return tape.at(noise)[0];
    });
    for (const [z, share] of switches.length > 0 ? panels(line, switches) : trapezoid(line)) {
      noise[input] = axis.at(z);
      extend(depth + 1, weight * share, squaredRadius - z * z);
    }
  }

  extend(0, 1, grid.radius ** 2);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const rows = createRows(inputs.length, weights.length, Float64Array.from(weights), 1 / total);
  columns.forEach((column, index) => rows.data.set(column, index * rows.stride));
  return rows;
}
