import type { Group } from '../../data/groups.ts';
import type { PieceWithDerivatives } from '../../formula/plainFunctions.ts';
import { plainSpelling } from '../../formula/tokenize.ts';
import type { RandomVariable } from '../../random/distribution.ts';
import type { Sampler } from '../../random/sources.ts';
import { indices } from '../../support/collections.ts';
import type { Checked } from '../definition.ts';
import { errorAt, type Formula, type Origin } from '../place.ts';
import type { Body, Let, Unidentified } from '../problem.ts';
import type { Parsed } from '../scope.ts';

/** A problem's mathematics, in terms that no longer say how it was written. It is all that a model is built from. */
export interface Ingredients {
  /** The fᵢ(x, ξ). With groups there is one, which makes a piece for each group. */
  integrand: Parsed | { functions: PieceWithDerivatives[] };
  /** The law of ξ. */
  noise: { variables: RandomVariable[] } | { groups: Group[] } | { sampler: Sampler };
}

export interface Reading {
  definition: Checked;
  origin: Origin;
  variables: string[];
}

export type WithBody<Own> = Unidentified & { body: Own };

/** One way to write the pieces and the noise. A new kind is a module in this folder, and a line in kinds.ts. */
export interface BodyKind<Own extends Body> {
  /** Whether a definition is written in this way. */
  matches(definition: Checked): boolean;
  read(reading: Reading): { body: Own; pieceNames: string[]; warnings: string[] };
  /** What the problem's hash covers, in order. Released hashes must stay as they are. */
  identity(body: Own): (Float64Array | unknown[])[];
  /** What it also covers that only running the user's code reveals. */
  behaviour?(problem: WithBody<Own>, reading: Reading): unknown;
  ingredients(problem: WithBody<Own>): Promise<Ingredients>;
  /** Where a piece was written, and its name at the start of a sentence. */
  describePiece(problem: WithBody<Own>, piece: number): { place: string; name: string };
  /** Labelled lines on the noise, for `check`. */
  describeNoise(body: Own, drawsPerObservation: number): [label: string, text: string][];
}

/** Longer lists are cut short. */
export const mostListed = 12;

export function refuseKey({ definition, origin }: Reading, key: keyof Checked, message: string): void {
  if (definition[key] !== undefined) throw errorAt(origin.locate([key], 'key'), message);
}

export const spelling = ({ text }: Formula): string => plainSpelling(text);
export const spelledLets = (lets: Let[]): unknown[] => lets.map(({ name, formula }) => [name, spelling(formula)]);
export const spelledNoise = (random: RandomVariable[]): unknown[] =>
  random.map(({ name, distribution }) => [name, distribution.name.toLowerCase(), distribution.parameters]);
export const numberedPieces = (count: number): string[] => indices(count).map((piece) => `piece ${piece}`);
