// Newton's equations of the primal-dual method, with the epigraph variables eliminated kink by kink.
//
// Each branch has a slack s below its kink's t, and a multiplier z. The two multipliers add up to c times that of the row
// that holds the kink. A branch gives way to its multiplier by the compliance C = s/z + Σ c²·κ, summed over the kinks within
// it. With ω = 1/(C₁ + C₂), a kink then acts on the row above as the mixture of its branches with the share ω·C₂ on the
// first, has the compliance κ = ω·C₁·C₂ itself, and adds ω·eeᵀ to the matrix. So a step takes a pass up the tree, one
// factorisation of order n, and a pass down.

import { ModifiedCholesky } from '../../numerics/modifiedCholesky.ts';
import { UpdatedQr } from '../../numerics/qr.ts';
import { addMultiple, clear, copy, dot } from '../../numerics/vectors.ts';
import { indices } from '../../support/collections.ts';
import { fewRoundings, underflow } from '../iterate.ts';
import { rootSum } from './kinkTree.ts';
import type { LocalModel } from './localModel.ts';

/** An equality depends on the others if it lies within this angle of their span. */
const dependentAngle = 1e-10;

/** Rows 2k and 2k + 1 are the branches of kink k. The inequalities follow them. */
export interface PrimalDual {
  step: Float64Array;
  slacks: Float64Array;
  multipliers: Float64Array;
}

export class NewtonSystem {
  /** The unit of each variable, from the first matrix of a solve. */
  readonly lengths: Float64Array;
  /** In those units: the normals of the equalities, and then the directions that they leave free. */
  readonly frame: UpdatedQr;
  /** The equalities that are independent. */
  readonly fixed: number[] = [];
  /** s/z, of the point last factored. */
  readonly ratios: Float64Array;

  private readonly matrix: Float64Array;
  private readonly reduced: Float64Array;
  private readonly cholesky: ModifiedCholesky;
  private readonly floors: Float64Array;
  private readonly scratch: Float64Array;
  /** For each kink: ω, the shares of its branches, and the difference of their right sides. */
  private readonly stiffness: Float64Array;
  private readonly firstShares: Float64Array;
  private readonly secondShares: Float64Array;
  private readonly leads: Float64Array;
  /** For each sum: what passes up the tree, and what passes down. */
  private readonly upward: Float64Array;
  private readonly downward: Float64Array;

  constructor(
    private readonly model: LocalModel,
    private readonly point: PrimalDual,
  ) {
    const { dimension: n, capacity } = model.tree;
    [this.lengths, this.floors, this.scratch] = indices(3).map(() => new Float64Array(n));
    [this.matrix, this.reduced] = indices(2).map(() => new Float64Array(n * n));
    [this.stiffness, this.firstShares, this.secondShares, this.leads] = indices(4).map(
      () => new Float64Array(capacity),
    );
    [this.upward, this.downward] = [model.tree.createSums(), model.tree.createSums()];
    [this.cholesky, this.frame] = [new ModifiedCholesky(n), new UpdatedQr(n, n)];
    this.ratios = new Float64Array(point.slacks.length);
  }

  /** The lower triangle of the matrix, at the present point. */
  assemble(): void {
    const { model, matrix, ratios, upward, stiffness, firstShares } = this;
    const { tree, inequalities } = model;
    const { count, sums, coefficients, dimension: n } = tree;
    const { slacks, multipliers } = this.point;
    for (let r = 0; r < 2 * count + inequalities.length; r++) ratios[r] = slacks[r] / multipliers[r];
    upward.fill(0, 0, tree.sumCount);
    for (let k = count - 1; k >= 0; k--) {
      const first = ratios[2 * k] + upward[sums[k]];
      const second = ratios[2 * k + 1] + upward[sums[k] + 1];
      stiffness[k] = 1 / (first + second);
      firstShares[k] = second * stiffness[k];
      this.secondShares[k] = first * stiffness[k];
      upward[tree.parents[k]] += coefficients[k] * coefficients[k] * first * firstShares[k];
    }
    if (tree.sumCount > rootSum + 1) tree.mix(firstShares);

    copy(matrix, model.curvature);
    for (let j = 0; j < n; j++) matrix[j * n + j] += model.damping[j];
    for (let k = 0; k < count; k++) addSquare(matrix, stiffness[k], tree.mixedSlopes, k * n, n);
    for (let i = 0; i < inequalities.length; i++)
      addSquare(matrix, 1 / ratios[2 * count + i], model.constraints.gradients, inequalities[i] * n, n);
  }

  /** Takes the units from the matrix. A variable that has no part in it gets `fallback`. */
  chooseUnits(fallback: (j: number) => number): void {
    const { lengths, matrix, frame, scratch, fixed, model } = this;
    const n = lengths.length;
    for (let j = 0; j < n; j++)
      lengths[j] = matrix[j * n + j] > underflow ? 1 / Math.sqrt(matrix[j * n + j]) : fallback(j);
    frame.size = fixed.length = 0;
    for (const index of model.equalities) {
      for (let j = 0; j < n; j++) scratch[j] = model.constraints.gradients[index * n + j] * lengths[j];
      if (frame.append(scratch, dependentAngle * Math.sqrt(dot(scratch, scratch)))) fixed.push(index);
    }
    frame.complete();
  }

  /** Factors the matrix on the free directions, with this much added to its diagonal. */
  factor(regularisation: number): void {
    const { matrix, reduced, lengths, floors, scratch } = this;
    const [n, free, { q }] = [lengths.length, this.fixed.length, this.frame];
    for (let j = 0; j < n; j++) {
      for (let k = 0; k <= j; k++) matrix[k * n + j] = matrix[j * n + k] *= lengths[j] * lengths[k];
    }
    if (free === 0) copy(reduced, matrix);
    else clear(reduced);
    for (let a = free; free > 0 && a < n; a++) {
      clear(scratch);
      for (let j = 0; j < n; j++) addMultiple(scratch, q[a * n + j], matrix, j * n);
      for (let b = free; b <= a; b++) reduced[a * n + b] = dot(scratch, q, b * n);
    }
    for (let j = 0; j < n; j++) floors[j] = fewRoundings * n * (reduced[j * n + j] += regularisation);
    this.cholesky.factor(reduced, floors);
  }

  /**
   * The change that removes the residuals, and changes each product s·z by z·aim.
   *
   * @param residual The gradient of the Lagrangian.
   * @param violations Of each inequality, with its slack.
   */
  solve(residual: Float64Array, violations: Float64Array, aims: Float64Array, change: PrimalDual): void {
    const { model, upward, downward, stiffness, firstShares, secondShares, leads, ratios } = this;
    const { tree, inequalities } = model;
    const { count, sums, parents, coefficients, mixedSlopes, dimension: n } = tree;
    const { gradients } = model.constraints;
    const { step, slacks, multipliers } = change;

    for (let j = 0; j < n; j++) step[j] = -residual[j];
    upward.fill(0, 0, tree.sumCount);
    for (let k = count - 1; k >= 0; k--) {
      const first = aims[2 * k] + upward[sums[k]];
      const second = aims[2 * k + 1] + upward[sums[k] + 1];
      leads[k] = first - second;
      upward[parents[k]] += coefficients[k] * (firstShares[k] * first + secondShares[k] * second);
      addMultiple(step, -stiffness[k] * leads[k], mixedSlopes, k * n);
    }
    for (let i = 0, r = 2 * count; i < inequalities.length; i++, r++)
      addMultiple(step, -(violations[i] + aims[r]) / ratios[r], gradients, inequalities[i] * n);

    this.solveReduced(step);

    downward[rootSum] = 0;
    for (let k = 0; k < count; k++) {
      const shift = stiffness[k] * (dot(step, mixedSlopes, k * n) + leads[k]);
      const total = coefficients[k] * downward[parents[k]];
      downward[sums[k]] = multipliers[2 * k] = firstShares[k] * total + shift;
      downward[sums[k] + 1] = multipliers[2 * k + 1] = secondShares[k] * total - shift;
    }
    for (let i = 0, r = 2 * count; i < inequalities.length; i++, r++)
      multipliers[r] = (dot(step, gradients, inequalities[i] * n) + violations[i] + aims[r]) / ratios[r];
    for (let r = 0; r < 2 * count + inequalities.length; r++) slacks[r] = aims[r] - ratios[r] * multipliers[r];
  }

  private solveReduced(vector: Float64Array): void {
    const { scratch, lengths, frame, cholesky } = this;
    for (let j = 0; j < vector.length; j++) vector[j] *= lengths[j];
    for (let a = 0; a < vector.length; a++)
      scratch[a] = a < this.fixed.length ? 0 : dot(vector, frame.q, a * vector.length);
    cholesky.solveLower(scratch, 0, scratch);
    cholesky.solveUpper(scratch);
    clear(vector);
    frame.addCombination(vector, scratch);
    for (let j = 0; j < vector.length; j++) vector[j] *= lengths[j];
  }
}

/** Adds weight·vvᵀ to a lower triangle. */
function addSquare(matrix: Float64Array, weight: number, vectors: Float64Array, offset: number, n: number): void {
  for (let j = 0; j < n; j++) {
    const factor = weight * vectors[offset + j];
    if (factor !== 0) for (let k = 0; k <= j; k++) matrix[j * n + k] += factor * vectors[offset + k];
  }
}
