import type { FlooredCholesky } from '../numerics/flooredCholesky.ts';
import { UpdatedQr } from '../numerics/updatedQr.ts';
import { addMultiple, clear, copy, norm } from '../numerics/vectors.ts';
import { fewRoundings } from './rounding.ts';

/**
 * Pieces with affinely independent gradients, and the VU step that keeps their linearisations equal.
 *
 * All is in the coordinates Lᵀd, where the model's Hessian LLᵀ is the identity and a gradient is h = L⁻¹∇f. There V is
 * the span of the hᵢ − h₀ = QR, U is its orthogonal complement, and Newton's step in U is a projection.
 */
export class WorkingSet {
  size = 0;
  readonly members: Int32Array;
  /** ‖hᵢ‖ of each member. */
  readonly lengths: Float64Array;
  /** One number for each member, with sum 1: the result of `solve`, or of an `add` that failed. */
  readonly combination: Float64Array;
  private readonly cholesky: FlooredCholesky;
  private readonly differences: UpdatedQr;
  /** h₀. */
  private readonly base: Float64Array;
  private readonly column: Float64Array;
  private readonly vCoordinates: Float64Array;

  constructor(dimension: number, count: number, cholesky: FlooredCholesky) {
    const capacity = Math.min(count, dimension + 1);
    this.cholesky = cholesky;
    this.members = new Int32Array(capacity);
    this.lengths = new Float64Array(capacity);
    this.combination = new Float64Array(capacity);
    this.differences = new UpdatedQr(dimension, capacity - 1);
    this.base = new Float64Array(dimension);
    this.column = new Float64Array(dimension);
    this.vCoordinates = new Float64Array(capacity - 1);
  }

  clear(): void {
    this.size = this.differences.size = 0;
  }

  has(piece: number): boolean {
    for (let k = 0; k < this.size; k++) if (this.members[k] === piece) return true;
    return false;
  }

  /** False if the piece's gradient is an affine combination of the members'; `combination` then says which. */
  add(piece: number, gradients: Float64Array): boolean {
    const { base, column, differences, lengths } = this;
    this.cholesky.solveLower(gradients, piece * column.length, column);
    const length = norm(column);
    if (this.size === 0) {
      copy(base, column);
    } else {
      for (let j = 0; j < column.length; j++) column[j] -= base[j];
      if (!differences.append(column, 2 * fewRoundings * (length + lengths[0]))) {
        this.combine(differences.coordinates);
        return false;
      }
    }
    lengths[this.size] = length;
    this.members[this.size++] = piece;
    return true;
  }

  remove(position: number, gradients: Float64Array): void {
    const { members, lengths, differences, base } = this;
    const size = --this.size;
    for (let k = position; k < size; k++) {
      members[k] = members[k + 1];
      lengths[k] = lengths[k + 1];
    }
    if (size === 0) return;
    if (position === 0) {
      differences.subtractFirst();
      this.cholesky.solveLower(gradients, members[0] * base.length, base);
    }
    differences.remove(Math.max(position - 1, 0));
  }

  /** Minimises the model with all members equal. Their multipliers, which may be negative, go to `combination`. */
  solve(levels: Float64Array, step: Float64Array): void {
    const { differences, vCoordinates } = this;
    this.uNewtonStep(step);
    this.vStep(levels, step);
    this.cholesky.solveUpper(step);
    // Stationarity, step + h₀ + QRα = 0, along the columns of Q.
    for (let c = 0; c < differences.size; c++) vCoordinates[c] = differences.coordinates[c] - vCoordinates[c];
    this.combine(vCoordinates);
  }

  /** Corrects the members' multipliers for gradients that have barely changed. False if one would not stay positive. */
  rebalance(multipliers: Float64Array, gradients: Float64Array): boolean {
    const { members, column, differences, combination } = this;
    clear(column);
    for (let k = 0; k < this.size; k++)
      addMultiple(column, -multipliers[members[k]], gradients, members[k] * column.length);
    this.cholesky.solveLower(column, 0, column);
    differences.project(column, 1);
    differences.solve(differences.coordinates);
    combination[0] = multipliers[members[0]];
    for (let k = 1; k < this.size; k++) {
      combination[k] = multipliers[members[k]] + differences.coordinates[k - 1];
      combination[0] -= differences.coordinates[k - 1];
    }
    for (let k = 0; k < this.size; k++) if (!(combination[k] > 1e-6)) return false;
    for (let k = 0; k < this.size; k++) multipliers[members[k]] = combination[k];
    return true;
  }

  /** The shortest step that makes members with these values equal. */
  equalise(values: Float64Array, step: Float64Array): void {
    clear(step);
    this.vStep(values, step);
    this.cholesky.solveUpper(step);
  }

  /** Replaces a force by the step that it causes within U. */
  respondInU(force: Float64Array): void {
    this.cholesky.solveLower(force, 0, force);
    this.differences.project(force);
    this.cholesky.solveUpper(force);
  }

  private uNewtonStep(step: Float64Array): void {
    for (let j = 0; j < step.length; j++) step[j] = -this.base[j];
    this.differences.project(step);
  }

  /** Adds the step in V that closes the gaps between the members. */
  private vStep(levels: Float64Array, step: Float64Array): void {
    const { members, differences, vCoordinates } = this;
    for (let c = 0; c < differences.size; c++) vCoordinates[c] = levels[members[0]] - levels[members[c + 1]];
    differences.solveTransposed(vCoordinates);
    differences.addCombination(step, vCoordinates);
  }

  /** Finds the affine combination of the members that is h₀ + Q·`coordinates`. */
  private combine(coordinates: Float64Array): void {
    this.differences.solve(coordinates);
    let rest = 1;
    for (let k = 1; k < this.size; k++) rest -= this.combination[k] = coordinates[k - 1];
    this.combination[0] = rest;
  }
}
