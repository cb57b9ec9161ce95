import type { DistributionCall } from '../random/distribution.ts';

/** A formula as the user wrote it, with what an error message needs to point into the file. */
export interface Formula {
  text: string;
  /** Such as "bowls.yaml", or "pieces[2]" where there is no line to give. */
  place: string;
  /** The line and column of the first character. */
  position?: { line: number; column: number };
  /** The characters of the file that hold the formula, where quoting or folding makes them differ from `text`. */
  written?: string;
}

/** The complete rows of one group: one array for each used column. */
export interface Group {
  label: string;
  columns: Float64Array[];
}

export interface Let {
  name: string;
  formula: Formula;
}

export interface RandomVariable {
  name: string;
  distribution: DistributionCall;
}

export interface RandomPieces {
  kind: 'formulas';
  random: RandomVariable[];
  lets: Let[];
  pieces: Formula[];
}

export interface GroupedLoss {
  kind: 'data';
  lets: Let[];
  loss: Formula;
  /** The names by which the formulas know `Group.columns`. */
  columns: string[];
  groups: Group[];
  file: string;
  skippedRows: number;
}

/** Functions cannot be sent to a worker, so each thread imports them from their module. */
export interface FunctionBody {
  kind: 'functions';
  /** Empty for functions that a running program defined, which only its own thread can call. */
  module: string;
  random: RandomVariable[];
}

/** A problem that has been read and checked. It is plain data, so that it can be sent to a worker. */
export interface Problem {
  /** The built-in's name, or the file's name without its extension. */
  name: string;
  description: string;
  variables: string[];
  /** "piece 0", "piece 1" and so on, or the groups' labels. */
  pieceNames: string[];
  /** SHA-256 of all that defines the mathematics, the data used included. */
  hash: string;
  /** For the user to see, such as a count of skipped rows. */
  warnings: string[];
  /** @internal Other hashes that name this problem, under another version of Node. */
  aliases: string[];
  /** @internal The absolute path of the problem file; null for a problem defined in a program. */
  file: string | null;
  /** @internal */
  builtIn: boolean;
  /** @internal The problem file's text, or the definition as JSON. */
  text: string;
  /** @internal */
  start: number[];
  /** @internal x* as the file declares it. */
  solution: number[] | null;
  /** @internal */
  exactTail: Formula | null;
  /** @internal */
  body: RandomPieces | GroupedLoss | FunctionBody;
}
