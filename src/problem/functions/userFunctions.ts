import type { PieceWithDerivatives, ProblemDefinition, Sampler } from '../definition.ts';

export interface UserFunctions {
  pieces: PieceWithDerivatives[];
  sampler?: Sampler;
}

/** Takes the functions out of a definition that has been checked, whose keys may be in any case. */
export function userFunctions(definition: object): UserFunctions {
  const entries = Object.entries(definition).map(([key, value]) => [key.toLowerCase(), value]);
  const { pieces = [], sampler } = Object.fromEntries(entries) as ProblemDefinition;
  return {
    pieces: pieces.flatMap((piece) =>
      typeof piece === 'function' ? [{ value: piece }] : typeof piece === 'object' ? [piece] : [],
    ),
    sampler,
  };
}
