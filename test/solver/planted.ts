import seedrandom from 'seedrandom';
import type { Pieces } from '../../src/solver/pieces.ts';
import { solve } from '../../src/solver/solve.ts';

/** A convex function of one variable that has its minimum, 0, at 0: its value and two derivatives. */
type Profile = (t: number) => [number, number, number];

export const square: Profile = (t) => [(t * t) / 2, t, 1];
export const quartic: Profile = (t) => [t ** 4, 4 * t ** 3, 12 * t * t];
export const exponential: Profile = (t) => [Math.exp(t) - 1 - t, Math.exp(t) - 1, Math.exp(t)];
export const hyperbola: Profile = (t) => [Math.hypot(1, t) - 1, t / Math.hypot(1, t), Math.hypot(1, t) ** -3];
const barrier: Profile = (t) => [t / 4 - Math.log(1 + t / 4), 1 / 4 - 1 / (4 + t), (4 + t) ** -2];

/** level + slopeᵀz + Σ profile(alongᵀz), where z is x − x* in the variables' units. */
interface Piece {
  level: number;
  slope: number[];
  ridges: { profile: Profile; along: number[] }[];
}

export interface Planted {
  pieces: Pieces;
  start: number[];
  x: number[];
  value: number;
  /** The units of each variable, and of f. */
  units: number[];
  height: number;
  /** True if f grows at least quadratically around x. */
  unique: boolean;
}

export const dot = (left: number[], right: number[]) => left.reduce((sum, entry, j) => sum + entry * right[j], 0);

/**
 * A random convex minimax problem built around its solution: the active slopes have a convex combination that is zero.
 * It may have dependent gradients, duplicates, zero multipliers, singular Hessians, linear pieces, more than n + 1
 * active pieces, a bounded domain and bad scales.
 */
export function plantedProblem(seed: number): Planted {
  const random = seedrandom(`planted ${seed}`);
  const below = (count: number) => Math.floor(random() * count);
  const pick = <T>(choices: T[]) => choices[below(choices.length)];
  const n = 1 + below(pick([3, 6, 12]));
  const whole = random() < 0.3;
  const vector = () => Array.from({ length: n }, () => (whole ? below(5) - 2 : 4 * random() - 2));
  const subspace = (rank: number) => {
    if (rank === n) return vector;
    const basis = Array.from({ length: rank }, vector);
    return () => {
      const mix = vector();
      return mix.map((_, j) => basis.reduce((sum, row, k) => sum + (mix[k] * row[j]) / 2, 0));
    };
  };
  const slope = subspace(pick([n, n, below(n + 1)]));
  const along = subspace(pick([n, n, below(n + 1)]));
  const profiles = pick([
    [square],
    [square],
    [],
    [square, quartic, exponential, hyperbola],
    [square, quartic, hyperbola, barrier],
    [quartic],
  ]);
  const ridges = () =>
    Array.from({ length: profiles.length && pick([0, 1, below(n + 1), n + 1]) }, () => ({
      profile: pick(profiles),
      along: along(),
    }));

  const support = Array.from({ length: below(n + 3) }, () => ({ level: 0, slope: slope(), ridges: ridges() }));
  const weights = support.map(() => (whole ? 1 + below(3) : pick([1, 1, 1, 1e-3]) * (0.1 + random())));
  const balance = vector().map((_, j) => -support.reduce((sum, piece, i) => sum + weights[i] * piece.slope[j], 0));
  const last: Piece = { level: 0, slope: balance, ridges: ridges() };
  const unique = random() < 0.5;
  for (let j = 0; unique && j < n; j++) last.ridges.push({ profile: square, along: balance.map((_, k) => +(j === k)) });
  const all: Piece[] = [...support, last];
  for (let extra = pick([0, 0, 1, n]); extra > 0; extra--) all.push({ level: 0, slope: slope(), ridges: ridges() });
  for (let extra = below(2 * n); extra > 0; extra--) {
    all.push({ level: -pick([1e-4, 1, 1, 10]) * (0.1 + random()), slope: vector(), ridges: ridges() });
  }
  for (let extra = pick([0, 0, 2]); extra > 0; extra--) all.push(pick(all));
  const shuffled = all.map((piece) => ({ piece, key: random() })).sort((a, b) => a.key - b.key);

  const spread = pick([0, 0, 3]);
  const units = balance.map(() => 10 ** (spread * (2 * random() - 1)));
  const height = pick([1, 1, 1e-6, 1e6]);
  const value = height * pick([0, 1, -7, 1000]);
  const offset = pick([0, 1, 1, 1000]);
  const x = vector().map((entry, j) => offset * entry * units[j]);
  const pieces = assemble(
    shuffled.map(({ piece }) => piece),
    { x, units, height, value },
  );

  const away = vector();
  const values = new Float64Array(pieces.count);
  for (let distance = pick([0.011, 1.1, 11, 110]); ; distance /= 2) {
    const start = x.map((entry, j) => entry + distance * away[j] * units[j]);
    pieces.evaluate(Float64Array.from(start), values, new Float64Array(n * pieces.count));
    if (values.every((entry) => entry < 1e200)) return { pieces, start, x, value, units, height, unique };
  }
}

export function assemble(all: Piece[], frame: Pick<Planted, 'x' | 'units' | 'height' | 'value'>): Pieces {
  const { units, height } = frame;
  const n = units.length;
  const centred = (x: Float64Array) => units.map((unit, j) => (x[j] - frame.x[j]) / unit);
  return {
    dimension: n,
    count: all.length,
    evaluate(x, values, gradients) {
      const z = centred(x);
      all.forEach(({ level, slope, ridges }, i) => {
        let value = level + dot(slope, z);
        const gradient = [...slope];
        for (const { profile, along } of ridges) {
          const [rise, first] = profile(dot(along, z));
          value += rise;
          for (let j = 0; j < n; j++) gradient[j] += first * along[j];
        }
        values[i] = frame.value + height * value;
        for (let j = 0; j < n; j++) gradients[i * n + j] = (height * gradient[j]) / units[j];
      });
    },
    hessian(x, weights, hessian) {
      const z = centred(x);
      hessian.fill(0);
      all.forEach(({ ridges }, i) => {
        for (const { profile, along } of weights[i] === 0 ? [] : ridges) {
          const second = height * weights[i] * profile(dot(along, z))[2];
          for (let j = 0; j < n; j++) {
            for (let k = 0; k < n; k++) hessian[j * n + k] += (second * along[j] * along[k]) / (units[j] * units[k]);
          }
        }
      });
    },
  };
}

/** What is wrong with the solver's answers to problems 0 to `count` − 1. */
export function plantedFaults(count: number): string[] {
  const faults: string[] = [];
  for (let seed = 0; seed < count; seed++) {
    const { pieces, start, x, value, units, height, unique } = plantedProblem(seed);
    const solution = solve(pieces, { x: start });
    const valueError = Math.abs(solution.value - value) / Math.max(height, Math.abs(value));
    const distance = Math.max(...x.map((entry, j) => Math.abs(solution.x[j] - entry) / units[j]));
    // Quadratic growth alone ties x to f: where f is flat to within its 1e-9, x may be anywhere within the root of it.
    const right = valueError < 1e-9 && (!unique || distance < Math.sqrt(1e-9));
    if (solution.status !== 'optimal' || !right) faults.push(`${seed}: ${solution.status}, ${valueError}, ${distance}`);
  }
  return faults;
}
