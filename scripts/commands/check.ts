import { countOf, formatCount, formatNumber } from '../../src/output/format.ts';
import { buildModel } from '../../src/problem/buildModel.ts';
import { loadProblem } from '../../src/problem/loadProblem.ts';
import type { Model } from '../../src/problem/model.ts';
import type { Problem } from '../../src/problem/problem.ts';
import { analyse } from '../../src/theory/analyse.ts';
import { predictedDistance } from '../../src/theory/predictions.ts';
import { regularity } from '../../src/theory/regularity.ts';
import type { Analysis } from '../../src/theory/truth.ts';
import { userFolder } from '../userPath.ts';

type Line = [label: string, text: string];

const mostListed = 12;

const listed = (items: string[]): string =>
  items.slice(0, mostListed).join(', ') + (items.length > mostListed ? ', …' : '');

function section(title: string, lines: Line[]): string {
  return [title, ...lines.map(([label, text]) => `  ${label.padEnd(22)}${text}`), ''].join('\n');
}

function noiseLines({ body }: Problem, model: Model): Line[] {
  if (body.kind === 'data') {
    const sizes = body.groups.map(({ columns }) => columns[0]?.length ?? 0);
    const used = sizes.reduce((total, size) => total + size, 0);
    return [
      ['Rows', `${formatCount(used)} used, ${formatCount(body.skippedRows)} skipped`],
      ['Groups', listed(body.groups.map(({ label }, group) => `${label} (${formatCount(sizes[group])})`))],
      ['Columns', listed(body.columns)],
    ];
  }
  const laws = body.random.map(({ name, distribution: { name: family, parameters } }) => {
    const written = parameters.map((parameter) =>
      Array.isArray(parameter) ? `[${listed(parameter.map(String))}]` : parameter,
    );
    return `${name} ~ ${family}(${written.join(', ')})`;
  });
  const sampled = `${countOf(model.drawsPerObservation, 'number')} from the sampler`;
  return [['Noise', model.drawsPerObservation === 0 ? 'none' : laws.length > 0 ? listed(laws) : sampled]];
}

function solutionLines({ pieceNames }: Problem, { truth, method, setDescription }: Analysis): Line[] {
  return [
    ['Expectations', method],
    ['X*', setDescription],
    ['Known to within', formatNumber(truth.error, 1)],
    ['Optimal value', formatNumber(truth.solution.value, method === 'reference sample' ? 3 : 7)],
    ['Active', listed(truth.solution.active.map((piece) => pieceNames[piece]))],
  ];
}

function assumptionLines(model: Model, analysis: Analysis): Line[] {
  const { truth, heavyTailReason, noLimitLawReason } = analysis;
  const { set, solution, scales } = truth;
  const found = regularity(model.population().pieces, solution, scales, set.lines);
  const judge = (holds: boolean, otherwise: string): string => (holds ? 'holds' : `fails: ${otherwise}`);
  const bounded = set.lines.length === 0 && (set.corners?.rays.length ?? 0) === 0;
  const spread = predictedDistance(analysis, 1);
  const ofNoise: Line[] = [
    [
      'Assumption 1',
      heavyTailReason === null ? 'holds near x*: the noise has light tails' : `fails: ${heavyTailReason}`,
    ],
    [
      'Limit law',
      spread === null ? `does not apply: ${noLimitLawReason}` : `applies: E[d] ≈ ${formatNumber(spread)}/√N`,
    ],
  ];
  return [
    ['Convex pieces', truth.samplesMayBend ? 'fails for some values of the noise' : 'holds where the solver went'],
    [
      'Bounded X*',
      set.corners === null && bounded ? 'not decided for a set of this shape' : judge(bounded, 'X* has no end'),
    ],
    [
      'Assumption 4',
      `${judge(found.independent, 'the active gradients are dependent')} (dim V = ${found.dimV}, dim U = ${found.dimU})`,
    ],
    ['Positive multipliers', judge(found.positiveMultipliers, 'an active piece has the multiplier 0')],
    ['H ≻ 0', judge(found.positiveDefinite, 'f has no curvature along some direction of U')],
    ...(model.drawsPerObservation > 0 ? ofNoise : []),
  ];
}

/** What was read is printed before the solve, so that it is there to help if the solve is refused. */
export async function runCheck(nameOrPath: string): Promise<void> {
  const problem = await loadProblem(nameOrPath, userFolder());
  for (const warning of problem.warnings) console.error(`warning: ${warning}`);
  const model = await buildModel(problem);
  const { name, description, variables } = problem;
  console.log(
    section(description ? `${name}: ${description}` : name, [
      ['Variables', `${formatCount(variables.length)} (${listed(variables)})`],
      ['Pieces', formatCount(model.pieceCount)],
      ...noiseLines(problem, model),
    ]),
  );
  const analysis = analyse(problem, model);
  console.log(section('The true problem', solutionLines(problem, analysis)));
  console.log(section("The paper's assumptions, at x*", assumptionLines(model, analysis)));
  for (const note of analysis.notes) console.log(`Note: ${note}`);
}
