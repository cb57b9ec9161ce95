// The solver has no tolerance for a user to set. Every test compares a quantity with its own rounding error, which is
// estimated here from the sizes of its terms, as in a running error analysis (Higham 2002, §3.3).

import type { Pieces } from './pieces.ts';

/** The relative error of a number that went through a few operations. */
export const fewRoundings = 2 * Number.EPSILON;

/** The relative error of a long sum, or of the solution of a small linear system. */
export const manyRoundings = 64 * Number.EPSILON;

/** Below this, products underflow and a number no longer has its digits. */
export const underflow = 1e-280;

/** What a solve has learnt about the limits of its arithmetic. Its iterates share one. */
export interface Resolution {
  /** Added to |xⱼ| wherever that stands for a scale, so that a solve that converges to 0 comes to an end. */
  readonly leastSize: Float64Array;
  /** For each piece, rounding error that has been observed: cancellation inside it, which no estimate can see. */
  readonly observedNoise: Float64Array;
}

/** The pieces at one x, and how far their values can be trusted. */
export class Iterate {
  readonly x: Float64Array;
  readonly values: Float64Array;
  readonly gradients: Float64Array;
  /** The rounding error of each value, that of x itself included. */
  readonly noise: Float64Array;
  /** fᵢ − f, but exactly 0 where rounding may be all that keeps a piece from the maximum. */
  readonly levels: Float64Array;
  /** f, the largest of the values. */
  value = NaN;
  /** The first piece that attains it. */
  top = 0;

  constructor(
    private readonly pieces: Pieces,
    readonly resolution: Resolution,
  ) {
    this.x = new Float64Array(pieces.dimension);
    this.values = new Float64Array(pieces.count);
    this.gradients = new Float64Array(pieces.count * pieces.dimension);
    this.noise = new Float64Array(pieces.count);
    this.levels = new Float64Array(pieces.count);
  }

  /** Evaluates the pieces at x. False outside their domain, and on overflow. */
  evaluate(): boolean {
    this.pieces.evaluate(this.x, this.values, this.gradients);
    return this.assess();
  }

  /** The rounding error of f, which may be that of any piece tied for the top. */
  valueNoise(): number {
    const { levels, noise } = this;
    let largest = 0;
    for (let i = 0; i < levels.length; i++) if (levels[i] === 0 && noise[i] > largest) largest = noise[i];
    return largest;
  }

  /** Works out all that follows from the values, the gradients and the resolution. */
  assess(): boolean {
    const { x, values, gradients, noise, levels } = this;
    const { leastSize, observedNoise } = this.resolution;
    const n = x.length;
    let top = 0;
    // Gaps are measured from the piece that is surest to be high, not from a steep one that rounding put above it.
    let surest = 0;
    let allNoise = 0;
    for (let i = 0; i < values.length; i++) {
      let error = fewRoundings * Math.abs(values[i]);
      for (let j = 0; j < n; j++)
        error += fewRoundings * Math.abs(gradients[i * n + j]) * (Math.abs(x[j]) + leastSize[j]);
      noise[i] = error + observedNoise[i];
      allNoise += noise[i];
      if (values[i] - noise[i] > values[surest] - noise[surest]) surest = i;
      if (values[i] > values[top]) top = i;
    }
    for (let i = 0; i < values.length; i++) {
      const level = values[i] - values[surest];
      levels[i] = level + noise[i] + noise[surest] >= 0 ? 0 : level;
    }
    this.top = top;
    this.value = values[top];
    return allNoise < Infinity;
  }
}
