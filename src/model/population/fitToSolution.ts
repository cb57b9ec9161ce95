// A peak of an integrand moves with x, and a rule must resolve it at the solution. So the true problem is solved and the
// rules are adapted there, in turn, until they stay as they are.

import { describePoint } from '../../output/format.ts';
import { firstOrder } from '../../solver/pieces.ts';
import { allMultipliers, type Solution } from '../../solver/solution.ts';
import { solve } from '../../solver/vuSolver.ts';
import { indices } from '../../support/collections.ts';
import type { Kernel } from '../kernel.ts';
import { adapt, type Adapted, type Measure } from './adapt.ts';
import type { Finiteness, Noise } from './finiteness.ts';
import type { Integrand } from './integrand.ts';
import { NoExpectation } from './noExpectation.ts';
import { pointsBeside } from './noiseClaims.ts';
import { assemble, type Integral } from './population.ts';
import { firstRule, type Rule } from './rule.ts';

/** Each round brings x about ten times nearer to a peak, and a mesh is graded over twelve decades. */
const mostRounds = 12;

/** A step from x at which a function that vanishes there stands well above its rounding. */
const besideShare = 1e-4;

/** Every piece's value, the gradients of the active ones, and the diagonal of the Lagrangian's Hessian. */
function measureAt(kernel: Kernel, { functions }: Integrand, solution: Solution): Measure {
  const { dimension: n, count, separation } = kernel;
  const [x, multipliers] = [solution.x, allMultipliers(solution, count)].map((entries) => Float64Array.from(entries));
  return (rows) => {
    const [{ values, gradients }, hessian] = [firstOrder(kernel), new Float64Array(n * n)];
    functions.addValues(rows, x, 0, values, gradients);
    // The rounding of finite differences would pass for an error of the rule.
    if (!separation) return [...values];
    functions.addHessian(rows, x, 0, multipliers, hessian);
    const slopes = solution.active.flatMap((piece) => [...gradients.subarray(piece * n, (piece + 1) * n)]);
    return [...values, ...slopes, ...indices(n).map((j) => hessian[j * n + j])];
  };
}

function ruleAt(kernel: Kernel, { functions, domain }: Integrand, x: readonly number[]): Rule {
  return firstRule(domain, (rows) => {
    const { values, gradients } = firstOrder(kernel);
    functions.addValues(rows, Float64Array.from(x), 0, values, gradients);
    return values.reduce((size, value) => size + Math.abs(value), 0);
  });
}

/** The expectations of the pieces: the integrals that are `known`, plus those of the integrands. */
export function fitToSolution(
  kernel: Kernel,
  { start, variables, describePiece }: Noise,
  finiteness: Finiteness,
  known: Integral[],
  integrands: Integrand[],
): ReturnType<typeof assemble> {
  const { dimension, count, cruder } = kernel;
  const under = (rules: Rule[]): ReturnType<typeof assemble> =>
    assemble(dimension, count, [
      ...known,
      ...integrands.map(({ functions }, k) => ({ functions, cruder, rule: rules[k], first: 0, count })),
    ]);
  if (integrands.length > 0) finiteness.requireAtStart();
  let [rules, x] = [integrands.map((integrand) => ruleAt(kernel, integrand, start)), start];
  // Plans of work go by this count, and stay the same however the rules are adapted.
  const { points } = under(rules);

  for (let round = 0; round < mostRounds && rules.some(({ mesh }) => mesh); round++) {
    const solution = solve(under(rules).pieces, { x });
    finiteness.requireAtEnd(solution);
    if (solution.status === 'unbounded') break;
    const adapted = integrands.map((integrand, k) =>
      adapt(
        integrand.domain,
        rules[k],
        measureAt(kernel, integrand, solution),
        integrand.peaks(solution.x, solution.active),
        { beside: measureAt(kernel, integrand, { ...solution, x: pointsBeside(solution.x, besideShare)[0] }) },
      ),
    );
    if (adapted.every(({ rule }, k) => rule === rules[k])) {
      // Unresolved curvatures cost only the limit law.
      const isSound = ({ isSettled, isResolved }: Adapted): boolean =>
        isSettled && isResolved.slice(0, count + solution.active.length * dimension).every(Boolean);
      const domain = integrands[adapted.findIndex((each) => !isSound(each))]?.domain;
      if (!domain) break;
      const cause = NoExpectation.unsettled(domain.inputs.map((input) => domain.axes[input]));
      throw cause.of(`${describePiece(solution.active[0] ?? 0)} at ${describePoint(variables, solution.x)}`);
    }
    [rules, x] = [adapted.map(({ rule }) => rule), solution.x];
  }
  return { ...under(rules), points };
}
