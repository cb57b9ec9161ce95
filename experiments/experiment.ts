import type { PlannedFigure, Presentation } from '../src/output/result.ts';
import type { Model } from '../src/problem/model.ts';
import type { Problem } from '../src/problem/problem.ts';
import type { Engine } from '../src/simulation/task.ts';
import type { Analysis } from '../src/theory/truth.ts';

/** Everything besides the problem that can change an experiment's numbers. Each is the flag of the same name. */
export interface Settings {
  /** The sample sizes N. */
  sizes?: number[];
  /** Replications for each N. */
  replications?: number;
  epsilon?: number[];
  seed?: string;
  /** The level of every interval. */
  confidence?: number;
  /** The one sample size of an experiment on a single SAA problem. */
  size?: number;
  start?: number[];
  digits?: number;
  /** The smallest probability to aim for. */
  depth?: number;
  alpha?: number;
}

export interface Context {
  problem: Problem;
  model: Model;
  /** Already checked; `sizes` and `epsilon` are ascending and distinct. */
  settings: Settings & Required<Pick<Settings, 'seed' | 'confidence'>>;
  /** Solves the true problem on the first call. */
  analysis(): Analysis;
  engine: Engine;
  /** For long work outside the engine: reports progress, yields to the event loop, and throws once aborted. */
  progress(label: string, fraction: number): Promise<void>;
}

export interface Outcome<Rows> extends Presentation {
  /** The typed rows of each table. */
  rows: Rows;
  /** The settings that the experiment chose for itself. */
  chosen: Settings;
}

export interface Experiment<Rows> {
  name: string;
  /** One line for the list of experiments. */
  summary: string;
  defaultProblem: string;
  /** Any other setting is refused. */
  accepts: readonly (keyof Settings)[];
  /** True if it needs a random problem and runs on the engine, and so can be resumed and sharded. */
  monteCarlo: boolean;
  run(context: Context): Promise<Omit<Outcome<Rows>, 'figures'> & { figures: PlannedFigure[] }>;
}
