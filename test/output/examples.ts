import { tailChart } from '../../src/output/charts/tailChart.ts';
import type { Presentation } from '../../src/output/presentation.ts';
import { fitColumns, type FitRow, tailColumns, type TailRow } from '../../src/output/rows.ts';

const replications = 100_000;

/** Rows near the law exp(−Nε²/2), with rough intervals. */
export function tailRows(sizes: number[], epsilons: number[]): TailRow[] {
  return epsilons.flatMap((epsilon) =>
    sizes.map((N) => {
      const exact = Math.exp((-N * epsilon ** 2) / 2);
      const exceedances = Math.round(exact * replications);
      const root = Math.sqrt(exceedances);
      return {
        N,
        epsilon,
        replications,
        failures: 0,
        exceedances,
        probability: exceedances / replications,
        lower: Math.max(0, root - 0.85) ** 2 / replications,
        upper: (Math.sqrt(exceedances + 1) + 0.92) ** 2 / replications,
        method: 'plain' as const,
        exact,
      };
    }),
  );
}

export function fitRows(epsilons: number[]): FitRow[] {
  return epsilons.map((epsilon) => {
    const beta = epsilon ** 2 / 2;
    return {
      epsilon,
      ...{ C: 1.002, C_lower: 0.99, C_upper: 1.014, C_bound: 1.2 },
      ...{ beta, beta_lower: 0.995 * beta, beta_upper: 1.005 * beta },
      ...{ rate: beta, rate_lower: 0.96 * beta, rate_upper: 1.04 * beta, gamma: -0.01, rate_predicted: null },
      verdict: 'exponential',
      reason: 'An exponential fits better than a power law.',
    };
  });
}

/** `label` stands for a user's text, and goes wherever such text can. */
export function examplePresentation(label = 'wells'): Presentation {
  const epsilons = [0.2, 0.3, 0.4];
  const tail = tailRows([20, 40, 60, 80, 100, 120, 140, 160, 180, 200], epsilons);
  const fit = fitRows(epsilons);
  return {
    findings: [{ claim: 'Theorem 3', verdict: 'exponential', sentence: `On ${label} the tail falls like exp(−βN).` }],
    notes: [`A note on ${label}.`],
    tables: [
      {
        name: 'tail',
        caption: `Prob{d(x_N, X*) ≥ ε} on ${label}`,
        columns: tailColumns,
        rows: tail,
        summary: ['N', 'epsilon', 'exceedances', 'probability', 'lower', 'upper', 'exact'],
      },
      {
        name: 'fit',
        caption: 'The fit of C·exp(−βN)',
        columns: fitColumns,
        rows: fit,
        summary: ['epsilon', 'C', 'beta', 'beta_lower', 'beta_upper', 'gamma', 'rate_predicted', 'verdict'],
      },
      { name: 'groups', caption: 'Groups', columns: ['group'], rows: [{ group: label }], summary: ['group'] },
    ],
    figures: [{ name: 'tail', caption: `The tail on ${label}.`, spec: tailChart(tail, fit, { subtitle: label }) }],
  };
}

/** A description or group name with all that means something to HTML, LaTeX, Markdown or a template. */
export const awkwardText = '</script><b id="x">R&D</b> 50% a_b $& {#1} \\input ~^ <!--';
