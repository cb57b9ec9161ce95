import type { FlooredCholesky } from '../numerics/flooredCholesky.ts';
import { dot } from '../numerics/vectors.ts';
import { fewRoundings } from './rounding.ts';
import { WorkingSet } from './workingSet.ts';

/**
 * Minimises maxᵢ(levelᵢ + ∇fᵢᵀd) + ½dᵀLLᵀd through its dual, a quadratic program on the simplex, by an active-set
 * method. It begins with the plain VU step on the support of the multipliers that it holds, and when that support is
 * right, this step is all the work.
 */
export class Subproblem {
  /** d. */
  readonly step: Float64Array;
  /** α, for all pieces: the guess before `solve`, and the answer after it. */
  readonly multipliers: Float64Array;
  readonly workingSet: WorkingSet;

  constructor(dimension: number, count: number, cholesky: FlooredCholesky) {
    this.step = new Float64Array(dimension);
    this.multipliers = new Float64Array(count);
    this.workingSet = new WorkingSet(dimension, count, cholesky);
  }

  solve(levels: Float64Array, gradients: Float64Array): void {
    this.loadSupport(gradients);
    this.descend(levels, gradients);
    // In exact arithmetic no support comes twice. With rounding, one can.
    for (let round = 20 + 10 * this.workingSet.members.length; round > 0; round--) {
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

  /** A multiplier that should be 0 comes out near 1e-17, and would pass for a piece that matters. */
  private dropRoundingErrors(): void {
    const { multipliers } = this;
    const { members, lengths, size } = this.workingSet;
    let total = 0;
    for (let k = 0; k < size; k++) total += multipliers[members[k]] * lengths[k];
    for (let k = 0; k < size; k++) {
      const weight = multipliers[members[k]];
      if (weight < 4 * fewRoundings && weight * lengths[k] < 4 * fewRoundings * total) multipliers[members[k]] = 0;
    }
  }
}
