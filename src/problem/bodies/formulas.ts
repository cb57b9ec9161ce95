// Pieces that are formulas in the variables and in independent random variables.

import { listed } from '../../output/format.ts';
import { describeVariable } from '../../random/families.ts';
import { describePlace, type Formula, formulaAt } from '../place.ts';
import type { Body } from '../problem.ts';
import { parseAll, type Parsed, readLets, readRandom, unusedNames } from '../scope.ts';
import {
  type BodyKind,
  mostListed,
  numberedPieces,
  refuseKey,
  spelledLets,
  spelledNoise,
  spelling,
} from './bodyKind.ts';

interface FormulaBody extends Body {
  pieces: Formula[];
}

const noiseNames = ({ random }: Body): string[] => random.map(({ name }) => name);
const parse = (body: FormulaBody, variables: string[]): Parsed =>
  parseAll(body.pieces, variables, noiseNames(body), body.lets);

export const formulaKind: BodyKind<FormulaBody> = {
  matches: ({ pieces = [] }) => pieces.some((piece) => typeof piece === 'string'),

  read(reading) {
    const { definition, origin, variables } = reading;
    const { pieces: written = [] } = definition;
    const lets = readLets(definition, origin);
    const random = readRandom(definition, origin, variables);
    const texts = written.filter((piece) => typeof piece === 'string');
    if (texts.length < written.length)
      refuseKey(reading, 'pieces', 'The pieces must be all formulas or all functions.');
    refuseKey(
      reading,
      'sampler',
      'A sampler serves pieces that are functions. Formulas take their noise from "random".',
    );

    const pieces = texts.map((text, index) => formulaAt(origin, ['pieces', index], text));
    const body = { kind: 'formulas', lets, random, pieces };
    const warnings = unusedNames(parse(body, variables), variables, noiseNames(body), origin);
    return { body, pieceNames: numberedPieces(pieces.length), warnings };
  },

  identity: ({ lets, pieces, random }) => [spelledLets(lets), pieces.map(spelling), spelledNoise(random)],

  ingredients: async ({ body, variables }) => ({
    integrand: parse(body, variables),
    noise: { variables: body.random },
  }),

  describePiece: ({ body }, piece) => ({ place: describePlace(body.pieces[piece]), name: `Piece ${piece}` }),

  describeNoise: ({ random }) => [['Noise', listed(random.map(describeVariable), mostListed) || 'none']],
};
