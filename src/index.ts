// The library's face. Whatever is exported here is kept in every later release; docs/library.md describes it.

export { defineProblem } from './problem/defineProblem.ts';
export { loadProblem } from './problem/loadProblem.ts';
export type { PieceFunction, PieceWithDerivatives, ProblemDefinition, Random, Sampler } from './problem/definition.ts';
export type { Problem } from './problem/problem.ts';

export { type SolveOptions, solveProblem as solve } from '../experiments/solveProblem.ts';
export type { Solution } from './solver/solution.ts';

export { type OutcomeOf, runExperiment, type RunOptions } from '../experiments/runExperiment.ts';
export type { ExperimentName } from '../experiments/registry.ts';
export type { Progress } from './simulation/engine/pooledEngine.ts';
export type { DeviationRow, FitRow, RatioRow, SampleSizeRow, TailRow } from './output/rows.ts';

export { fitTail, type TailFit, type TailFitOptions } from './statistics/tailFit.ts';
export type { TailCount } from './statistics/tailPoint.ts';

export { tailChart, type TailChartOptions } from './output/charts/tailChart.ts';

export { InputError } from './support/inputError.ts';
