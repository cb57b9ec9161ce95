import { createHash } from 'node:crypto';
import { countOf } from '../format.ts';
import { missingFigure, type Presentation } from '../result.ts';
import { claimsTable } from './claimsTable.ts';
import { figureSection } from './figureSection.ts';
import { type Markup, markup, prose } from './html.ts';
import { pageScript } from './pageScript.ts';
import { pageStyle } from './pageStyle.ts';
import { tableSection } from './tableSection.ts';

export interface ReportedRun {
  experiment: string;
  problem: { name: string; description: string; text: string };
  /** The shell command that repeats the run. */
  command: string;
  presentation: Presentation;
}

/** The browser itself then refuses any request, and any script but ours. */
const contentPolicy = [
  "default-src 'none'",
  'img-src data: blob:',
  'font-src data:',
  "style-src 'unsafe-inline'",
  `script-src 'sha256-${createHash('sha256').update(pageScript).digest('base64')}'`,
].join('; ');

const runTitle = ({ experiment, problem }: ReportedRun): string => `${experiment} on ${problem.name}`;

/** Its anchor, and the start of the names of its downloads. */
const runId = (run: ReportedRun, index: number): string =>
  `${index + 1}-${run.experiment}-${run.problem.name}`.replace(/[^\p{Letter}\p{Number}]+/gu, '-');

async function runSection(run: ReportedRun, id: string): Promise<Markup> {
  const { findings, notes, figures, tables } = run.presentation;
  const drawn: Markup[] = [];
  for (const figure of figures) {
    const inItsPlace = (error: unknown): Markup => markup`<p class="note">${missingFigure(figure.name, error)}</p>`;
    drawn.push(await figureSection(figure, id).catch(inItsPlace));
  }
  return markup`<section id="${id}">
<h2>${runTitle(run)}</h2>
<p class="aside">${prose(run.problem.description)}</p>
${findings.map(({ claim, verdict, sentence }) => markup`<p><strong>${claim}: ${verdict}.</strong> ${prose(sentence)}</p>`)}
${notes.map((note) => markup`<p class="note">${prose(note)}</p>`)}
<div class="figures">${drawn}</div>
${tables.map((table) => tableSection(table, id))}
<details${run.problem.text.length <= 1000 ? ' open' : ''}><summary>The problem</summary><pre>${run.problem.text}</pre></details>
<h3>To repeat this run</h3>
<pre>${run.command}</pre>
</section>`;
}

/** One HTML page that needs no other file and no network. The same runs give the same bytes. */
export async function reportPage(runs: readonly ReportedRun[]): Promise<string> {
  const sections: Markup[] = [];
  for (const [index, run] of runs.entries()) sections.push(await runSection(run, runId(run, index)));
  const findings = runs.flatMap((run, index) =>
    run.presentation.findings.map((finding) => ({ ...finding, title: runTitle(run), anchor: runId(run, index) })),
  );
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${contentPolicy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="saa-lab">
<title>saa-lab report</title>
<link rel="icon" href="data:,">
<style>${{ html: pageStyle }}</style>
</head>
<body>
<main>
<h1>Sample-average approximation, measured</h1>
<p class="aside">${countOf(runs.length, 'run')} of saa-lab on the claims of Lu, Wang, Chen and Huang,
<cite>Stochastic Methods Based on VU-Decomposition Methods for Stochastic Convex Minimax Problems</cite>,
Mathematical Problems in Engineering, 2014, doi:10.1155/2014/894248.</p>
${claimsTable(findings)}
${sections}
</main>
<div id="tooltip" role="tooltip" aria-live="polite" hidden></div>
<script>${{ html: pageScript }}</script>
</body>
</html>
`.html;
}
