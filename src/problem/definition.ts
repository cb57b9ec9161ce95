/** What a sampler may draw from. Any other source of randomness would make a run unrepeatable. */
export interface Random {
  /** Uniform on (0, 1). */
  uniform(): number;
  /** Standard normal. */
  normal(): number;
}

/** Draws one observation ξ: a number, or always the same count of numbers. */
export type Sampler = (random: Random) => number | readonly number[];

export type PieceFunction<Result = number> = (x: readonly number[], xi: readonly number[]) => Result;

/** Derivatives that are left out come from finite differences. Those given are checked against them. */
export interface PieceWithDerivatives {
  value: PieceFunction;
  gradient?: PieceFunction<readonly number[]>;
  hessian?: PieceFunction<readonly (readonly number[])[]>;
}

/** A problem file's content, as an object. docs/problem-files.md describes each key. */
export interface ProblemDefinition {
  /** The version of this format, which is 1. */
  version?: number;
  description?: string;
  variables: readonly string[];
  /** Independent random variables, such as `{ a: 'normal(0, 1)' }`. Function pieces get them as ξ, in this order. */
  random?: Readonly<Record<string, string>>;
  /** In place of `random`, for function pieces. */
  sampler?: Sampler;
  let?: Readonly<Record<string, string | number>>;
  /** All formulas, or all functions. */
  pieces?: readonly (string | number | PieceFunction | PieceWithDerivatives)[];
  data?: { file: string; groupBy?: string; columns?: Readonly<Record<string, string>> };
  loss?: string | number;
  start?: readonly (number | string)[];
  solution?: readonly (number | string)[];
  exactTail?: string | number;
}
