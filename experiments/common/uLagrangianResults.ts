import { slopesChart } from '../../src/output/charts/slopesChart.ts';
import { formatNumber } from '../../src/output/format.ts';
import type { Finding, PlannedFigure, Table } from '../../src/output/result.ts';
import type { Magnitude } from '../../src/output/rows.ts';
import { magnitudeOf } from '../../src/theory/precise/precision.ts';
import type { Minimum } from '../../src/theory/vu/minimum.ts';
import { type Expansion, quantities, type Quantity, slopeOf } from '../../src/theory/vu/uLagrangian.ts';
import { arithmeticOf, dependentGradients } from './singleProblem.ts';

export type ExpansionRow = { t: number } & Record<Quantity, Magnitude | null>;

/** A quantity that is zero as far as the digits reach `vanishes`, and has no slope. */
export type SlopeRow = {
  quantity: Quantity;
  slope: number | null;
  t_min: number | null;
  t_max: number | null;
  settled: boolean | null;
  vanishes: boolean;
  required: string;
  holds: boolean | null;
};

interface Claim {
  label: string;
  required: string;
  /** A slope is measured over a finite range, so each test leaves it a margin of 0.1. */
  test(slope: number): boolean;
}

const claims: Record<Quantity, Claim> = {
  kink_V: { label: 'kink along V', required: 'slope 0', test: (slope) => Math.abs(slope) < 0.1 },
  kink_U: { label: 'kink along U', required: 'slope above 0', test: (slope) => slope > 0.1 },
  v_norm: { label: '‖v(u)‖', required: 'slope 2 or more', test: (slope) => slope > 1.9 },
  L_remainder: { label: '|L(u) − f(x̄) − ½uᵀHu|', required: 'slope above 2', test: (slope) => slope > 2.1 },
  gradient_remainder: { label: '‖∇L(u) − Hu‖', required: 'slope above 1', test: (slope) => slope > 1.1 },
};

export function expansionRows(expansions: Expansion[]): ExpansionRow[] {
  return expansions.map((expansion) => {
    const row: ExpansionRow = { ...expansion };
    for (const quantity of quantities)
      row[quantity] = expansion[quantity] === null ? null : magnitudeOf(expansion[quantity]);
    return row;
  });
}

/** One row for each quantity that exists: a trivial space has none. */
export function slopeRows(expansions: Expansion[], { dimV, dimU }: Minimum): SlopeRow[] {
  const exists = (quantity: Quantity): boolean =>
    (dimV > 0 || !['kink_V', 'v_norm'].includes(quantity)) && (dimU > 0 || quantity === 'kink_V');
  return (expansions.length > 0 ? quantities.filter(exists) : []).map((quantity) => {
    const { required, test } = claims[quantity];
    const fit = slopeOf(expansions, quantity);
    if (fit === null || fit === 'zero') {
      const vanishes = fit === 'zero';
      const holds = vanishes && quantity !== 'kink_V' ? true : null;
      return { quantity, slope: null, t_min: null, t_max: null, settled: null, vanishes, required, holds };
    }
    const { least, greatest, settled } = fit;
    const slope = Number(fit.slope.toFixed(3)) + 0;
    return { quantity, slope, t_min: least, t_max: greatest, settled, vanishes: false, required, holds: test(slope) };
  });
}

export function expansionTables(expansion: ExpansionRow[], slopes: SlopeRow[]): Table[] {
  const columns = ['quantity', 'slope', 't_min', 't_max', 'settled', 'vanishes', 'required', 'holds'];
  return [
    {
      name: 'slopes',
      caption: 'Log-log slopes against the distance t from x̄',
      columns,
      summary: ['quantity', 'slope', 'vanishes', 'required', 'holds'],
      rows: slopes,
    },
    {
      name: 'expansion',
      caption: 'The kinks and remainders at each distance t from x̄',
      columns: ['t', ...quantities],
      rows: expansion,
    },
  ];
}

const slopeText = (slope: number): string => (slope + 0).toFixed(2).replace('-0.00', '0.00').replace('-', '−');

export function slopesFigure(expansions: Expansion[], slopes: SlopeRow[], subtitle: string): PlannedFigure[] {
  const laws = slopes.flatMap(({ quantity, slope }) => {
    const points = expansions.flatMap(({ t, [quantity]: logValue }) => (logValue === null ? [] : { t, logValue }));
    return slope === null ? [] : { label: `${claims[quantity].label}: slope ${slopeText(slope)}`, points };
  });
  if (laws.length === 0) return [];
  const caption =
    'How the kinks and the remainders shrink near x̄. A quantity that is zero to all the digits used is left out.';
  return [
    {
      name: 'slopes',
      caption,
      chart: () => slopesChart(laws, { title: 'What vanishes at x̄, and how fast', subtitle }),
    },
  ];
}

function behaviour({ slope, settled, vanishes }: SlopeRow): string {
  if (slope !== null) return `falls with slope ${slopeText(slope)}${settled ? '' : ', which has not settled'}`;
  return vanishes ? 'is zero to within rounding' : 'is too near rounding to have a slope';
}

/** The theorems are proved, so a slope that misses its mark shows only that this range of t cannot confirm it. */
function finding(claim: string, rows: SlopeRow[], sentence: string): Finding {
  const missed = rows
    .filter(({ holds }) => !holds)
    .map(({ quantity }) => `${claims[quantity].label} (${claims[quantity].required})`);
  if (missed.length === 0) return { claim, verdict: 'confirmed', sentence };
  return {
    claim,
    verdict: 'inconclusive',
    sentence: `${sentence} This does not show what is claimed for ${missed.join(' or ')}.`,
  };
}

export function decompositionFindings(
  minimum: Minimum,
  expansion: ExpansionRow[],
  slopes: SlopeRow[],
  digits: number,
): Finding[] {
  const { independent, dimV, dimU } = minimum;
  if (!independent) {
    return [
      { claim: 'Theorem 5', verdict: 'not applicable', sentence: `${dependentGradients(minimum)}.` },
      {
        claim: 'Theorem 6',
        verdict: 'not applicable',
        sentence: 'Without Assumption 4 the paper defines no track χ(u).',
      },
    ];
  }
  const kinks = slopes.filter(({ quantity }) => quantity.startsWith('kink'));
  const remainders = slopes.filter((row) => !kinks.includes(row));
  const jump = expansion.findLast(({ kink_V }) => kink_V !== null)?.kink_V;
  const alongV =
    dimV === 0
      ? 'V is trivial: one piece is active, so f has no kink at x̄.'
      : `Along a direction of V (dimension ${dimV}) the derivative of f jumps by ${jump ? formatNumber(jump) : 'less than rounding'} at x̄.`;
  const alongU =
    dimU === 0
      ? 'U is trivial: f has a kink in every direction.'
      : `Along one of U (dimension ${dimU}), the jump measured over a distance t ${behaviour(kinks[kinks.length - 1])}.`;
  const theorem5 = finding('Theorem 5', kinks, `${alongV} ${alongU}`);
  if (dimU === 0) {
    return [
      theorem5,
      { claim: 'Theorem 6', verdict: 'trivial', sentence: 'U is trivial, so the track is the single point x̄.' },
    ];
  }

  const measured = remainders.map((row) => `${claims[row.quantity].label} ${behaviour(row)}`).join('; ');
  const taylor = dimV === 0 ? " V is trivial, so L is f itself, and this is Taylor's theorem." : '';
  return [
    theorem5,
    finding('Theorem 6', remainders, `Computed ${arithmeticOf(digits)}, as u tends to 0: ${measured}.${taylor}`),
  ];
}
