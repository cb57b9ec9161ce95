import { ink, muted, palette } from '../charts/theme.ts';

export const pageStyle = `
:root { --ink: ${ink}; --muted: ${muted}; --accent: ${palette[0]}; --rule: #dadce0; --wash: #f5f6f7; color-scheme: only light; }
* { box-sizing: border-box; }
body { margin: 0; color: var(--ink); background: white; font: 16px/1.55 system-ui, sans-serif; -webkit-text-size-adjust: 100%; }
main { max-width: 64rem; margin: auto; padding: 2.5rem 1.5rem 4rem; overflow-wrap: break-word; }
h1 { margin: 0; font-size: 2rem; line-height: 1.2; }
h2 { margin: 0; font-size: 1.4rem; line-height: 1.3; }
h3, summary { margin: 1.25rem 0 0.4rem; font-size: 0.95rem; font-weight: 600; }
summary { cursor: pointer; }
section { margin-top: 3rem; padding-top: 1.5rem; border-top: 1px solid var(--rule); }
p { max-width: 48rem; margin: 0.6rem 0; }
a { color: var(--accent); }
sub, sup { line-height: 0; }
pre { margin: 0; padding: 0.75rem 1rem; border-radius: 4px; background: var(--wash); font-size: 0.85rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.aside { color: var(--muted); font-weight: 400; }
.note { padding-left: 0.75rem; border-left: 3px solid ${palette[1]}; font-size: 0.925rem; }

.scrolls { overflow-x: auto; }
table { border-collapse: collapse; border-block: 2px solid var(--ink); font-size: 0.9rem; }
thead { border-bottom: 1px solid var(--ink); }
th, td { padding: 0.25rem 0.7rem; text-align: left; vertical-align: baseline; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.claims { width: 100%; margin-top: 1.75rem; font-size: 0.95rem; }
.claims tbody tr + tr { border-top: 1px solid var(--rule); }
.claims :is(th, td) { padding-block: 0.6rem; }
.claims tbody th { width: 14rem; }
.claims small { display: block; color: var(--muted); font-weight: 400; }
.claims td:not(.verdict) { overflow-wrap: anywhere; }
.verdict { width: 9rem; font-weight: 600; }

.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 24rem), 1fr)); gap: 1.5rem 2.5rem; margin: 1.5rem 0; }
figure { max-width: 34rem; margin: 0; }
figcaption { margin-top: 0.25rem; color: var(--muted); font-size: 0.875rem; }
.chart { position: relative; }
.chart svg { display: block; width: 100%; height: auto; }
.chart i { position: absolute; top: -9px; left: -9px; width: 18px; height: 18px; border: 1.5px solid var(--ink); border-radius: 50%; pointer-events: none; }
.downloads { color: var(--muted); font-size: 0.85rem; }
.downloads :is(a, button) { display: inline-block; margin: 0.15rem 0 0.15rem 0.2rem; padding: 0.2rem 0.6rem; border: 1px solid var(--rule); border-radius: 4px; color: var(--accent); background: none; font: inherit; text-decoration: none; cursor: pointer; }
.downloads :is(a, button):hover { background: var(--wash); }
#tooltip { position: absolute; top: 0; left: 0; max-width: calc(100vw - 8px); padding: 0.5rem 0.7rem; border-radius: 4px; color: white; background: var(--ink); font-size: 0.8rem; line-height: 1.4; pointer-events: none; }
#tooltip:not([hidden]) { display: grid; grid-template-columns: auto auto; column-gap: 0.75rem; }

@media screen and (max-width: 40rem) {
  main { padding: 1.5rem 1rem 3rem; }
  h1 { font-size: 1.5rem; }
  th, td { padding-inline: 0.45rem; }
  .claims thead { display: none; }
  .claims tr { display: grid; grid-template-columns: 1fr auto; column-gap: 1rem; padding: 0.6rem 0; }
  .claims tbody :is(th, td) { width: auto; padding: 0; }
  .claims td:not(.verdict) { grid-area: 2 / 1 / 3 / 3; }
  .verdict { text-align: right; }
}

@page { margin: 18mm; }
@media print {
  html { font-size: 10pt; }
  body { font-size: 1rem; }
  main { max-width: none; padding: 0; }
  a { color: inherit; text-decoration: none; }
  section { margin: 0; padding: 0; border: 0; break-before: page; }
  figure, tr { break-inside: avoid; }
  h2, h3, summary { break-after: avoid; }
  summary { list-style: none; }
  .claims tbody th { width: 10rem; }
  .figures { grid-template-columns: 1fr 1fr; gap: 1rem; }
  .scrolls { overflow: visible; }
  .scrolls table { font-size: 0.8rem; }
  .scrolls :is(th, td) { padding: 0.05rem 0.45rem; }
  .downloads, .chart i, #tooltip:not([hidden]) { display: none; }
}
`;
