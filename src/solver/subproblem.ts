// The quadratic subproblem of SQP for a maximum (Han 1981):
//
//     minimise over d   maxᵢ (fᵢ − f + ∇fᵢᵀd) + ½·dᵀLLᵀd.
//
// Its dual is a quadratic program over the simplex of multipliers α, solved here by an active-set method (Wolfe 1976;
// Kiwiel 1986). On a working set of pieces the answer is the VU step: a V-step that makes their linearisations equal,
// plus a Newton step in U. The method starts from the last α, and when its support is right, that step is all the work.

import type { ModifiedCholesky } from '../numerics/modifiedCholesky.ts';
import { UpdatedQr } from '../numerics/qr.ts';
import { addMultiple, clear, copy, dot, norm } from '../numerics/vectors.ts';
import { fewRoundings } from './iterate.ts';

/** In exact arithmetic no working set comes twice. With rounding one can, so the rounds are counted. */
const mostRounds = (capacity: number): number => 20 + 10 * capacity;
/** A multiplier that should be 0 comes out near 1e-17, and would pass for a piece that matters. */
const roundedZero = 4 * fewRoundings;
/** A multiplier that is smaller may be about to leave, which only a new model can tell. */
const safelyPositive = 1e-6;

export class Subproblem {
  /** d. */
  readonly step: Float64Array;
  /** α, for all pieces: the guess before `solve`, and the answer after it. */
  readonly multipliers: Float64Array;
  readonly workingSet: WorkingSet;

  constructor(dimension: number, count: number, cholesky: ModifiedCholesky) {
    this.step = new Float64Array(dimension);
    this.multipliers = new Float64Array(count);
    this.workingSet = new WorkingSet(dimension, count, cholesky);
  }

  solve(levels: Float64Array, gradients: Float64Array): void {
    this.loadSupport(gradients);
    this.descend(levels, gradients);
    for (let round = mostRounds(this.workingSet.members.length); round > 0; round--) {
      const piece = this.mostViolated(levels, gradients);
      if (piece < 0) break;
      this.admit(piece, gradients);
      this.descend(levels, gradients);
      if (this.multipliers[piece] === 0) break;
    }
    this.dropRoundingErrors();
  }

  /** The heaviest piece goes first: differences from a light, steep one would lose the others' digits. */
  private loadSupport(gradients: Float64Array): void {
    const { multipliers, workingSet } = this;
    let heaviest = 0;
    for (let i = 1; i < multipliers.length; i++) if (multipliers[i] > multipliers[heaviest]) heaviest = i;
    workingSet.clear();
    workingSet.add(heaviest, gradients);
    for (let i = 0; i < multipliers.length; i++) {
      if (i === heaviest || !(multipliers[i] > 0) || workingSet.add(i, gradients)) continue;
      multipliers[heaviest] += multipliers[i];
      multipliers[i] = 0;
    }
  }

  /** Moves α to the best point with its support, and drops each piece whose multiplier reaches 0 on the way. */
  private descend(levels: Float64Array, gradients: Float64Array): void {
    const { multipliers, workingSet } = this;
    const { members, combination } = workingSet;
    for (;;) {
      workingSet.solve(levels, this.step);
      let share = 1;
      let blocking = -1;
      for (let k = 0; k < workingSet.size; k++) {
        if (!(combination[k] < 0)) continue;
        const room = multipliers[members[k]] / (multipliers[members[k]] - combination[k]);
        if (room <= share) {
          share = room;
          blocking = k;
        }
      }
      for (let k = 0; k < workingSet.size; k++) {
        multipliers[members[k]] = Math.max(0, (1 - share) * multipliers[members[k]] + share * combination[k]);
      }
      if (blocking < 0) return;
      this.drop(blocking, gradients);
    }
  }

  /** The piece whose linearisation lies highest above the working set's, by more than rounding; −1 if none does. */
  private mostViolated(levels: Float64Array, gradients: Float64Array): number {
    const { step, multipliers, workingSet } = this;
    if (workingSet.size === levels.length) return -1;
    const n = step.length;
    const base = workingSet.members[0];
    const height = levels[base] + dot(step, gradients, base * n);
    let worst = -1;
    let worstExcess = 0;
    for (let i = 0; i < levels.length; i++) {
      if (multipliers[i] > 0) continue;
      const excess = levels[i] + dot(step, gradients, i * n) - height;
      if (!(excess > worstExcess) || workingSet.has(i)) continue;
      let size = Math.abs(levels[i]) + Math.abs(levels[base]);
      for (let j = 0; j < n; j++) {
        size += (Math.abs(gradients[i * n + j]) + Math.abs(gradients[base * n + j])) * Math.abs(step[j]);
      }
      if (excess > fewRoundings * size) {
        worst = i;
        worstExcess = excess;
      }
    }
    return worst;
  }

  /** A piece whose gradient depends on the members' takes over their weight, until one of them has none and leaves. */
  private admit(piece: number, gradients: Float64Array): void {
    const { multipliers, workingSet } = this;
    const { members, combination } = workingSet;
    while (!workingSet.add(piece, gradients)) {
      let weight = Infinity;
      let blocking = 0;
      for (let k = 0; k < workingSet.size; k++) {
        if (combination[k] > 0 && multipliers[members[k]] / combination[k] < weight) {
          weight = multipliers[members[k]] / combination[k];
          blocking = k;
        }
      }
      for (let k = 0; k < workingSet.size; k++) {
        multipliers[members[k]] = Math.max(0, multipliers[members[k]] - weight * combination[k]);
      }
      multipliers[piece] += weight;
      this.drop(blocking, gradients);
    }
  }

  private drop(position: number, gradients: Float64Array): void {
    this.multipliers[this.workingSet.members[position]] = 0;
    this.workingSet.remove(position, gradients);
  }

  private dropRoundingErrors(): void {
    const { multipliers } = this;
    const { members, lengths, size } = this.workingSet;
    let total = 0;
    for (let k = 0; k < size; k++) total += multipliers[members[k]] * lengths[k];
    for (let k = 0; k < size; k++) {
      const weight = multipliers[members[k]];
      if (weight < roundedZero && weight * lengths[k] < roundedZero * total) multipliers[members[k]] = 0;
    }
  }
}

/**
 * Pieces with affinely independent gradients, and the VU step that keeps their linearisations equal.
 *
 * All is in the coordinates Lᵀd, where the model's Hessian LLᵀ is the identity and a gradient is h = L⁻¹∇f. There V is
 * the span of the hᵢ − h₀ = QR, U is its orthogonal complement, and Newton's step in U is a projection.
 */
class WorkingSet {
  size = 0;
  readonly members: Int32Array;
  /** ‖hᵢ‖ of each member. */
  readonly lengths: Float64Array;
  /** One number for each member, with sum 1: the result of `solve`, or of an `add` that failed. */
  readonly combination: Float64Array;
  private readonly differences: UpdatedQr;
  /** h₀. */
  private readonly base: Float64Array;
  private readonly column: Float64Array;
  private readonly vCoordinates: Float64Array;

  constructor(
    dimension: number,
    count: number,
    private readonly cholesky: ModifiedCholesky,
  ) {
    const capacity = Math.min(count, dimension + 1);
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
    for (let k = 0; k < this.size; k++) if (!(combination[k] > safelyPositive)) return false;
    for (let k = 0; k < this.size; k++) multipliers[members[k]] = combination[k];
    return true;
  }

  /** The shortest step that makes members with these values equal. */
  equalise(values: Float64Array, step: Float64Array): void {
    clear(step);
    this.vStep(values, step);
    this.cholesky.solveUpper(step);
  }

  /** Replaces a vector g by U(UᵀLLᵀU)⁻¹Uᵀg. */
  solveInU(vector: Float64Array): void {
    this.cholesky.solveLower(vector, 0, vector);
    this.differences.project(vector);
    this.cholesky.solveUpper(vector);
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
