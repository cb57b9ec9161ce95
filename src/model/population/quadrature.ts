// Product rules for E[g(ξ)] = ∫ g(ξ(z))·φ(z) dz, where z is standard normal. On a smooth integrand the trapezoid rule
// converges geometrically (Trefethen and Weideman 2014). Where g has kinks, Gauss–Legendre panels are cut at them.

import { type Graph, type Node, noiseOf, reachable } from '../../formula/graph.ts';
import { Tape } from '../../formula/tape.ts';
import { findRoot } from '../../numerics/findRoot.ts';
import { gaussLegendre } from '../../numerics/gaussLegendre.ts';
import { createRows, type Rows } from '../../numerics/rows.ts';
import type { Axis } from '../../random/axis.ts';

/** A function of the noise whose zeros are kinks or jumps of an integrand. */
export interface Kink {
  tape: Tape;
  inputs: number[];
}

/** A mesh in z, cut to a ball. */
export interface Mesh {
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

/** Rarer outcomes count for nothing and, for one variable among several, would crowd out the nodes that do. */
const leastProbability = { alone: 1e-100, amongSeveral: 1e-25 };

export const likelyOutcomes = (axis: Axis, variables: number): NonNullable<Axis['outcomes']> =>
  (axis.outcomes ?? []).filter(
    ({ probability }) => probability > leastProbability[variables > 1 ? 'amongSeveral' : 'alone'],
  );

function trapezoid({ step, radius }: Mesh): [z: number, weight: number][] {
  const half = Math.floor(radius / step + 0.5);
  return Array.from({ length: 2 * half }, (_, k) => (k - half + 0.5) * step).map((z) => [z, step * density(z)]);
}

/** Gauss–Legendre panels, cut wherever one of the switches changes sign. */
function panels({ step, radius }: Mesh, switches: ((z: number) => number)[]): [z: number, weight: number][] {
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
export function quadrature(axes: Axis[], inputs: number[], kinks: Kink[], mesh: Mesh): Rows {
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
    const line = { step: mesh.step, radius: Math.min(axis.reach(mesh.radius), Math.sqrt(Math.max(squaredRadius, 0))) };
    const switches = kinksAlong[depth].map(({ tape }) => (z: number) => {
      noise[input] = axis.at(z);
      return tape.at(noise)[0];
    });
    for (const [z, share] of switches.length > 0 ? panels(line, switches) : trapezoid(line)) {
      noise[input] = axis.at(z);
      extend(depth + 1, weight * share, squaredRadius - z * z);
    }
  }

  extend(0, 1, mesh.radius ** 2);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const rows = createRows(inputs.length, weights.length, Float64Array.from(weights), 1 / total);
  columns.forEach((column, index) => rows.data.set(column, index * rows.stride));
  return rows;
}
