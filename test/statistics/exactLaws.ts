import { randomBinomial, randomNormal } from 'd3-random';
import { sum } from 'simple-statistics';
import { chiSquareTail, logGamma, normalCdf } from '../../src/numerics/special.ts';
import type { Stream } from '../../src/random/stream.ts';
import type { TailCount, TailEstimate } from '../../src/statistics/tailPoint.ts';

/** Prob{d ≥ ε} at sample size N. */
export type Law = (size: number, epsilon: number) => number;

/** x_N is the mean of standard normal vectors. The rate is ε²/2. */
export const gaussian =
  (dimension: number): Law =>
  (size, epsilon) =>
    chiSquareTail(size * epsilon ** 2, dimension);

/** The rate is (0.2 + ε)²/2. */
export const sharp: Law = (size, epsilon) =>
  2 * normalCdf(-(0.2 + epsilon) * Math.sqrt(size)) * normalCdf((0.2 - epsilon) * Math.sqrt(size));

function binomialLaw(chance: number, distance: (frequency: number) => number): Law {
  return (size, epsilon) => {
    const masses = [0];
    for (let k = 0; k <= size; k++) {
      if (distance(k / size) < epsilon * (1 - 1e-9)) continue;
      const logChoose = logGamma(size + 1) - logGamma(k + 1) - logGamma(size - k + 1);
      masses.push(Math.exp(logChoose + k * Math.log(chance) + (size - k) * Math.log1p(-chance)));
    }
    return Math.min(1, sum(masses));
  };
}

/** x_N is the frequency of an event. */
export const coin = (chance: number): Law => binomialLaw(chance, (frequency) => Math.abs(frequency - chance));

export const softplus: Law = binomialLaw(0.5, (frequency) => Math.abs(Math.log(frequency / (1 - frequency))));

/** The mean of t(3) draws, by Simpson's rule on its characteristic function ((1 + √3·t/N)·exp(−√3·t/N))^N. */
export const heavy: Law = (size, epsilon) => {
  const steps = 4000;
  const step = (25 + 6 * Math.sqrt(size)) / steps;
  let integral = epsilon;
  for (let index = 1; index < steps; index++) {
    const t = index * step;
    const scaled = (Math.sqrt(3) * t) / size;
    integral += (index % 2 ? 4 : 2) * (Math.sin(epsilon * t) / t) * Math.exp(size * (Math.log1p(scaled) - scaled));
  }
  return Math.max(0, 1 - ((2 / Math.PI) * integral * step) / 3);
};

export function drawCount(size: number, probability: number, replications: number, stream: Stream): TailCount {
  const binomial = randomBinomial.source(() => stream.uniform());
  return { size, replications, exceedances: binomial(replications, probability)() };
}

/** Like a splitting estimate: lognormal, with an error that grows with the depth to 25% at 1e-20. */
export function drawEstimate(size: number, exact: number, stream: Stream): TailEstimate {
  const error = 0.25 * Math.sqrt(Math.log10(exact) / -20);
  const probability = exact * Math.exp(randomNormal.source(() => stream.uniform())(-(error ** 2) / 2, error)());
  const factor = Math.exp(1.96 * error);
  return { size, probability, lower: probability / factor, upper: probability * factor, logVariance: error ** 2 };
}
