import type { RandomVariable } from '../random/distribution.ts';
import type { Formula } from './place.ts';

export interface Let {
  name: string;
  formula: Formula;
}

/** What every kind of body has. The rest is its kind's own affair. */
export interface Body {
  kind: string;
  /** In order of use. */
  lets: Let[];
  random: RandomVariable[];
  /** True if it holds functions of the running program, which cannot be sent to a worker. */
  needsCallingThread?: boolean;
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
  body: Body;
}

export type Unidentified = Omit<Problem, 'hash' | 'aliases'>;
