// Splits formulas of independent variables into blocks, whose terms share no variable, and gives each block a law.

import { extent } from 'simple-statistics';
import { compileFormulas } from '../../formula/compile.ts';
import { Graph, isConstant, type Node, noiseOf, type Term } from '../../formula/graph.ts';
import { degreeInNoise, rewriter, summands } from '../../formula/passes.ts';
import type { Separation } from '../../formula/separate.ts';
import { createRows, type Rows, singleRow } from '../../numerics/rows.ts';
import type { Axis } from '../../random/axis.ts';
import { sourceOf } from '../../random/sources.ts';
import type { KktPoint } from '../../solver/solution.ts';
import { connectedGroups, groupBy, indices, once } from '../../support/collections.ts';
import { formulaKernel } from '../kernel.ts';
import { adapt, measureAt } from '../population/adapt.ts';
import { type Integrand, integrandOfFormulas, ruleAt } from '../population/integrand.ts';
import { dimensionOf, type Mesh, quadrature } from '../population/quadrature.ts';
import { cruderMesh, cruderMeshes, likelyRows } from '../population/rule.ts';
import { type Block, type BlockLaw, costOf, type Terms } from './block.ts';
import { linearGaussian, quadraticGaussian } from './gaussian.ts';
import { marginalOfRows } from './marginals.ts';
import { bulkOf } from './outliers.ts';
import { type CellBlock, cellCount, cellSample } from './sample/cellSample.ts';
import { finiteSampling } from './sample/finiteSample.ts';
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

function lawsByRules(terms: Terms, integrand: Integrand, solution: KktPoint): Omit<Block, keyof Terms> {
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
    ...(rule.method === 'finite sums' && finiteSampling(terms, rows, solution.x)),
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
    const laws = (degree < 2 ? linearGaussian : quadraticGaussian)(
      terms,
      inputs.map((input) => axes[input]),
    );
    const rowOf = (observation: Float64Array): Rows =>
      singleRow(Float64Array.from(inputs, (input) => observation[input]));
    return { ...terms, ...laws, rowOf };
  }

  const budget = fineRows[inputs.every((input) => !axes[input].outcomes) ? inputs.length : 0] ?? fineRows[0];
  const integrand = integrandOfFormulas(graph, formulas, dimension, axes, budget);
  const { gaps } = integrand.domain;
  const terms = { ...shape, functions: integrand.functions, width: inputs.length + gaps.length };
  /** The rows at which these variables take the values that `columnOf` gives. */
  function rowsAt(columnOf: (input: number) => number[], length: number): Rows {
    const logGaps = gaps.map(({ input, end }) =>
      columnOf(input).map((value) => Math.log(Math.abs(value - axes[input].support[end]))),
    );
    return { ...createRows(0, length), data: Float64Array.from([...inputs.map(columnOf), ...logGaps].flat()) };
  }
  const block: VariableBlock = {
    ...terms,
    ...lawsByRules(terms, integrand, solution),
    rowOf: (observation) => rowsAt((input) => [observation[input]], 1),
  };
  const axis = axes[inputs[0]];
  if (inputs.length !== 1 || axis.outcomes) return block;

  const kernel = once(() => {
    const own = new Graph();
    const asFirst = rewriter(own, ({ operation }) => (operation === 'noise' ? own.noise(0) : undefined));
    // The terms are expanded already, and only their factors without x are to be found again.
    return formulaKernel(
      { graph: own, formulas: formulas.map(asFirst) },
      solution.x,
      [sourceOf([axis.distribution])],
      1,
    );
  });
  const cells: CellBlock = {
    terms,
    axis,
    x: solution.x,
    kernel,
    rowsAt: (values) => rowsAt(() => values, values.length),
  };
  const bulk = lawOfRows(
    terms,
    (x) => bulkOf(terms, block.fine.usualRows(x), solution.x),
    () => ({}),
  );
  return { ...block, bulk, outcomes: cellCount, createSample: (tilts, size) => cellSample(cells, tilts, size) };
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
