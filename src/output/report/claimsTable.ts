import type { Finding } from '../result.ts';
import { markup, prose, type Markup } from './html.ts';

/** A finding with the title of its run, and the anchor of that run's section. */
type PlacedFinding = Finding & { title: string; anchor: string };

/** What the paper claims, in its order. */
const statements = new Map([
  ['Theorem 2', 'The SAA solution set X_N closes in on the true one, X*, as the sample size N grows.'],
  ['Theorem 3', 'The chance that an SAA solution misses X* by ε is at most C·exp(−βN) for large N.'],
  ['Theorem 5', 'At its minimiser the objective has a kink along the space V and is smooth along U.'],
  ['Theorem 6', 'On a track tangent to U, the objective has a second-order expansion.'],
  ['Theorem 8', 'Started near the minimiser, Algorithm 7 converges superlinearly.'],
]);

/** Any other finding comes after the paper's. */
function rank({ claim }: Finding): number {
  return statements.has(claim) ? [...statements.keys()].indexOf(claim) : statements.size;
}

export function claimsTable(findings: readonly PlacedFinding[]): Markup {
  const sorted = findings.toSorted((left, right) => rank(left) - rank(right));
  const rows = sorted.map(({ claim, sentence, verdict, title, anchor }, index) => {
    const statement = sorted[index - 1]?.claim === claim ? undefined : statements.get(claim);
    return markup`<tr>
<th scope="row">${claim}${statement ? markup` <small>${prose(statement)}</small>` : ''}</th>
<td><a href="#${anchor}">${title}</a><br>${prose(sentence)}</td>
<td class="verdict">${verdict}</td>
</tr>`;
  });
  return markup`<table class="claims">
<thead><tr><th scope="col">Claim</th><th scope="col">What was measured</th><th scope="col">Verdict</th></tr></thead>
<tbody>${rows}</tbody>
</table>`;
}
