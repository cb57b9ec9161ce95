import { countOf, formatNumber, powerOfTen } from '../../src/output/format.ts';
import type { Finding } from '../../src/output/result.ts';
import { describeSet } from '../../src/theory/describeSet.ts';
import { magnitudeOf } from '../../src/theory/precise/precision.ts';
import type { Minimum } from '../../src/theory/vu/minimum.ts';
import type { Algorithm7Trace, Ending } from '../../src/theory/vu/traceAlgorithm7.ts';
import { arithmeticOf, dependentGradients } from './singleProblem.ts';

type Verdict = 'superlinear' | 'finite termination' | 'start too far' | 'inconclusive';

const failures: Partial<Record<Ending, string>> = {
  'no V-step': 'the V-step found no point at which the active pieces are equal',
  'ran away': 'the iterates ran off, or left the domain',
  'stayed away': 'the iterates did not close in on x̄',
};

const shown = (logSize: number): string => formatNumber(magnitudeOf(logSize), 2);
const logRatios = ({ logErrors }: Algorithm7Trace): number[] =>
  logErrors.slice(1).map((error, k) => error - logErrors[k]);

/** Superlinear takes a last ratio that is small, and at most a tenth of the one before. */
function verdictOn(trace: Algorithm7Trace): Verdict {
  if (trace.ending === 'exact') return 'finite termination';
  if (trace.ending !== 'converged') return 'start too far';
  const [before, last] = logRatios(trace).slice(-2);
  return before < 0 && last < Math.min(-2, before - 1) ? 'superlinear' : 'inconclusive';
}

function evidence(verdict: Verdict, trace: Algorithm7Trace, { dimU }: Minimum, digits: number): string {
  const { logErrors, logNextBelow, ending } = trace;
  const steps = logErrors.length - 1;
  const ratios = logRatios(trace);
  if (logNextBelow === null) {
    return (
      `${failures[ending]}, from a start ${shown(logErrors[0])} away. The theorem is only about starts near x̄, ` +
      'so this is no evidence against it. Give a nearer start, or none'
    );
  }
  const floor = powerOfTen(Math.ceil(logNextBelow));
  if (steps < 0) return `the start is x̄ itself, to within ${floor}, so there is nothing to measure. Give another start`;
  if (verdict === 'finite termination') {
    const cause =
      dimU === 0
        ? 'U is trivial, so the V-step alone solves the problem'
        : 'the U-step is exact, as when f is quadratic along the track';
    return `Algorithm 7 reached x̄ in ${countOf(steps + 1, 'step')}, to within ${floor}: ${cause}. There is no rate to measure`;
  }
  if (verdict === 'inconclusive') {
    return (
      `Algorithm 7 came within ${floor} of x̄, the limit ${arithmeticOf(digits)}, in ${countOf(steps + 1, 'step')}. ` +
      'The ratios before that are too few, or fall too little, to show a rate. More digits or a farther start would give more'
    );
  }
  return (
    `${arithmeticOf(digits)}, Algorithm 7 took the error from ${shown(logErrors[0])} to ${shown(logErrors[steps])} in ${countOf(steps, 'step')}. ` +
    `The ratio of successive errors fell from ${shown(ratios[0])} to ${shown(ratios[steps - 1])}, ` +
    `and the order of the last step is ${formatNumber(ratios[steps - 1] / ratios[steps - 2])}`
  );
}

function brokenHypotheses(minimum: Minimum): string[] {
  const { independent, positiveMultipliers, positiveDefinite, unique } = minimum;
  return [
    !unique && `the minimiser is not unique, as far as doubles can tell: the solution set is ${describeSet(minimum)}`,
    !independent && dependentGradients(minimum),
    independent && !positiveMultipliers && 'an active piece has a zero multiplier',
    independent && !positiveDefinite && 'H is singular, so f is flatter than a quadratic along some direction of U',
  ].filter((reason) => reason !== false);
}

const sentences = (...parts: (string | false)[]): string =>
  parts.flatMap((part) => (part ? `${part[0].toUpperCase()}${part.slice(1)}.` : [])).join(' ');

/** The verdict on Theorem 8. A start that fails decides it; one that gives too few ratios does not. */
export function superlinearFinding(minimum: Minimum, traces: Algorithm7Trace[], digits: number): Finding {
  const { dimV, dimU, unique } = minimum;
  const claim = 'Theorem 8';
  const broken = brokenHypotheses(minimum);
  if (traces.length === 0) {
    if (broken.length === 0) {
      const reason =
        "x̄ could not be refined: Newton's method did not settle, so H is singular or nearly so. Algorithm 7 was not run";
      return { claim, verdict: 'inconclusive', sentence: sentences(reason) };
    }
    const rest = unique
      ? 'Algorithm 7 is not defined here, so only the other methods ran'
      : 'With no single x̄ to measure errors from, no method was run';
    return { claim, verdict: 'not applicable', sentence: sentences(...broken, rest) };
  }

  const verdicts = traces.map(verdictOn);
  const verdict =
    (['start too far', 'superlinear', 'inconclusive'] as const).find((word) => verdicts.includes(word)) ??
    'finite termination';
  const index = verdicts.indexOf(verdict);
  const agreeing = verdicts.filter((word) => word === verdict).length;
  const others = agreeing === traces.length ? 'the others agree' : `${agreeing} of the ${traces.length} end this way`;
  const observed = [
    evidence(verdict, traces[index], minimum, digits),
    traces.length > 1 && `That is start ${index + 1}; ${others}`,
    dimV === 0 && "V is trivial: f is smooth at x̄, and Algorithm 7 is Newton's method with the Hessian fixed there",
  ];
  if (broken.length > 0) {
    return {
      claim,
      verdict: 'not applicable',
      sentence: sentences(...broken, 'The theorem promises nothing, but Algorithm 7 can still be run', ...observed),
    };
  }
  return {
    claim,
    verdict,
    sentence: sentences(`The hypotheses hold, with dim V = ${dimV} and dim U = ${dimU}`, ...observed),
  };
}
