// Splits formulas of independent variables into blocks, whose terms share no variable, and gives each block a law.

import { extent } from 'simple-statistics';
import { compileFormulas } from '../../formula/compile.ts';
import { Graph, isConstant, type Node, noiseOf, type Term } from '../../formula/graph.ts';
import { degreeInNoise, rewriter, summands } from '../../formula/passes.ts';
import type { Separation } from '../../formula/separate.ts';
import { type Rows, singleRow } from '../../numerics/rows.ts';
import type { Axis } from '../../random/axis.ts';
import type { KktPoint } from '../../solver/solution.ts';
import { connectedGroups, groupBy, indices } from '../../support/collections.ts';
import { adapt, measureAt } from '../population/adapt.ts';
import { type Integrand, integrandOfFormulas, ruleAt } from '../population/integrand.ts';
import { dimensionOf, type Mesh, quadrature } from '../population/quadrature.ts';
import { cruderMesh, cruderMeshes, likelyRows } from '../population/rule.ts';
import { type Block, type BlockLaw, costOf, type Terms } from './block.ts';
import { linearGaussianLaw, quadraticGaussianLaw } from './gaussian.ts';
import { marginalOfRows } from './marginals.ts';
import type { Meter } from './tilt.ts';
import { lawOfRows, thinned } from './weightedRows.ts';

export interface VariableBlock extends Block {
  /** The block's row for an observation of all the variables. */
  rowOf(observation: Float64Array): Rows;
}

/** By the number of continuous variables: the rows of a fine rule, and the step and radius in z of a coarse one. */
const fineRows = [50_000, 1000, 15_000];
const coarseMeshes = [null, { step: 0.25, radius: 20 }, { step: 0.55, radius: 8.5 }, { step: 0.85, radius: 7.5 }];
/** A rule is adapted until its errors are this share of E|g|, far less than the rate needs. */
const ruleTolerance = 1e-7;
/** The operations for each row of a rule that is built afresh, most of them in a quantile. */
const nodeCost = 2000;

interface PieceTerm {
  piece: number;
  term: Term;
  inputs: number[];
}

/**
 * The random terms of the pieces, and the constant part of each feature that was split. A feature that adds the same to
 * every piece at every x moves no solution, and is left out.
 */
function randomTerms(graph: Graph, separation: Separation): { terms: PieceTerm[]; constants: Float64Array } {
  const { features, coefficients, remainders } = separation;
  const copy = rewriter(graph, () => undefined);
  const constants = new Float64Array(features.length);
  const parts = features.map((written, k): Term[] => {
    const factor = coefficients[0].get(k);
    if (factor && isConstant(factor) && coefficients.every((byFeature) => byFeature.get(k) === factor)) return [];
    if (noiseOf(written).length === 1) return [[1, copy(written)]];
    const terms = summands(copy(written));
    constants[k] = terms.find(([, node]) => node === graph.one)?.[0] ?? 0;
    return terms.filter(([, node]) => node !== graph.one);
  });
  const terms = remainders.flatMap((remainder, piece) => [
    ...[...coefficients[piece]].flatMap(([k, factor]) =>
      parts[k].map(([weight, part]): PieceTerm => {
        return { piece, term: [weight, graph.product(part, copy(factor))], inputs: noiseOf(part) };
      }),
    ),
    ...(remainder.hasNoise ? summands(copy(remainder)) : []).map((term) => ({ piece, term, inputs: noiseOf(term[1]) })),
  ]);
  return { terms, constants };
}

function lawsByRules(
  terms: Terms,
  integrand: Integrand,
  solution: KktPoint,
): Pick<Block, 'coarse' | 'fine' | 'cruder'> {
  const { domain } = integrand;
  const peaksAt = (x: readonly number[]): Mesh['peaks'] => integrand.peaks(x, indices(terms.count));
  const everyPiece = { x: solution.x, active: indices(terms.count), multipliers: indices(terms.count).map(() => 1) };
  const { rule } = adapt(
    domain,
    ruleAt(integrand, terms.count, solution.x),
    measureAt(terms.functions, terms.count, everyPiece, 'derivatives too'),
    peaksAt(solution.x),
    { leastTolerance: ruleTolerance },
  );
  const lawOf = (rowsAt: (x: readonly number[], meter?: Meter) => Rows): BlockLaw =>
    lawOfRows(terms, rowsAt, (usual, tilted) => ({
      variables: domain.inputs.map((input, column) => marginalOfRows(domain.axes[input], column, usual, tilted)),
    }));
  const onRows = (rows: Rows): BlockLaw => lawOf(() => rows);
  // Peaks move with x, and the mesh must follow them.
  const onMesh = (mesh: Mesh): BlockLaw =>
    mesh.peaks.length === 0
      ? onRows(quadrature(domain, mesh) as Rows)
      : lawOf((x, meter) => {
          const rows = quadrature(domain, { ...mesh, peaks: peaksAt(x) }) as Rows;
          if (meter) meter.spent += nodeCost * rows.count;
          return rows;
        });

  const { mesh, rows } = rule;
  const quick = mesh && coarseMeshes[dimensionOf(domain)];
  const fine = mesh ? onMesh(mesh) : onRows(rows);
  // A tilt can make the outcomes that a sum leaves out the likely ones.
  const shorter =
    rule.method === 'finite sums' ? cruderMeshes.map(({ extent }) => likelyRows(domain, extent)) : rule.cruder;
  const fewer = quick ? null : thinned(terms, rows, solution);
  return {
    fine,
    coarse: quick ? onMesh({ ...mesh, ...quick }) : fewer === rows ? fine : onRows(fewer as Rows),
    cruder: mesh
      ? cruderMeshes.map((change) => onMesh(cruderMesh(mesh, change)))
      : shorter.filter(({ count }) => count < rows.count).map(onRows),
  };
}

/** The degree of terms that are polynomials in normal variables alone, and otherwise Infinity. */
function normalDegree(members: PieceTerm[], axes: Axis[]): number {
  const isNormal = members.every(
    ({ inputs }) => inputs.length > 0 && inputs.every((input) => axes[input].distribution.isNormal),
  );
  return isNormal ? members.reduce((most, { term }) => Math.max(most, degreeInNoise(term[1])), 0) : Infinity;
}

function blockOf(graph: Graph, members: PieceTerm[], axes: Axis[], solution: KktPoint): VariableBlock {
  const byPiece = groupBy(members, ({ piece }) => piece);
  const [first, last] = extent([...byPiece.keys()]);
  const count = last - first + 1;
  const formulas = indices(count).map((k): Node => graph.sum(byPiece.get(first + k)?.map(({ term }) => term) ?? []));
  const [inputs, dimension] = [noiseOf(...formulas), solution.x.length];
  const shape = { first, count, cost: costOf(formulas) };

  const degree = normalDegree(members, axes);
  if (degree <= 2) {
    const terms = { ...shape, functions: compileFormulas(formulas, dimension, inputs), width: inputs.length };
    const law = (degree < 2 ? linearGaussianLaw : quadraticGaussianLaw)(
      terms,
      inputs.map((input) => axes[input]),
    );
    const rowOf = (observation: Float64Array): Rows =>
      singleRow(Float64Array.from(inputs, (input) => observation[input]));
    return { ...terms, coarse: law, fine: law, cruder: [], rowOf };
  }

  const budget = fineRows[inputs.every((input) => !axes[input].outcomes) ? inputs.length : 0] ?? fineRows[0];
  const integrand = integrandOfFormulas(graph, formulas, dimension, axes, budget);
  const { gaps } = integrand.domain;
  const terms = { ...shape, functions: integrand.functions, width: inputs.length + gaps.length };
  return {
    ...terms,
    ...lawsByRules(terms, integrand, solution),
    rowOf(observation) {
      const logGaps = gaps.map(({ input, end }) => Math.log(Math.abs(observation[input] - axes[input].support[end])));
      return singleRow(Float64Array.from([...inputs.map((input) => observation[input]), ...logGaps]));
    },
  };
}

/** The pieces are the blocks' terms, plus the reduced formulas with `constants` for the features' means. */
export function variableBlocks(
  separation: Separation,
  axes: Axis[],
  solution: KktPoint,
): { blocks: VariableBlock[]; constants: Float64Array } {
  // Not the problem's graph, whose order of nodes decides its rounding.
  const graph = new Graph();
  const { terms, constants } = randomTerms(graph, separation);
  // Variables that are only shifted are cheaper as one block.
  const groups = groupBy(
    connectedGroups(terms, ({ inputs }) => inputs),
    (members) => normalDegree(members, axes) < 2 || members,
  );
  const blocks = [...groups.values()].map((alike) => blockOf(graph, alike.flat(), axes, solution));
  return { blocks, constants };
}
