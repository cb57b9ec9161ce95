import type { TopLevelSpec } from 'vega-lite';

/** `null` is an unknown value, and is written as an empty cell. */
export type Cell = number | string | boolean | null;

export interface Table {
  /** The file is `name`.csv. */
  name: string;
  caption: string;
  columns: readonly string[];
  rows: readonly Readonly<Record<string, Cell>>[];
  /** The few columns that the terminal, LaTeX, Markdown and the report show. Without them the table is CSV only. */
  summary?: readonly string[];
}

export interface Figure {
  /** The files are `name`.vl.json, `name`.svg and so on. */
  name: string;
  caption: string;
  /** Self-contained: data and theme included. */
  spec: TopLevelSpec;
}

/** What an experiment found, in words computed from its numbers. */
export interface Finding {
  /** The claim of the paper that was tested, such as "Theorem 3". */
  claim: string;
  /** A word or two, such as "exponential". */
  verdict: string;
  /** What was measured and what follows, in a sentence or two that a user can quote. */
  sentence: string;
}

/** Everything that an experiment has to show. */
export interface Presentation {
  findings: Finding[];
  /** Caveats, and what to change to learn more. */
  notes: string[];
  tables: Table[];
  figures: Figure[];
}
