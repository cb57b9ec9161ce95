import type { Outline } from '../output/charts/cloudData.ts';
import { addSums, Summation, type ExactSum } from '../statistics/exactSum.ts';
import { mergeSketches, Sketcher, type QuantileSketch } from '../statistics/quantileSketch.ts';
import { Curvature } from '../theory/curvature.ts';
import { deviationFrom, hasExactDeviation } from '../theory/deviationFrom.ts';
import { distanceTo } from '../theory/distanceTo.ts';
import { outline } from '../theory/outline.ts';
import { sharedLines } from '../theory/sharedLines.ts';
import { singlePoint, solutionSet } from '../theory/solutionSet.ts';
import { norm } from '../theory/vectors.ts';
import { exceedanceTask, type ExceedanceParameters, type ExceedanceTally } from './exceedanceTask.ts';
import { optimalValues } from './optimalValues.ts';
import { threshold } from './reaches.ts';
import { replications, replicationsPerChunk } from './replications.ts';
import { SampleSolver } from './sampleSolver.ts';
import type { Task } from './task.ts';

const quantities = ['D', 'squaredD', 'd', 'gap', 'bias'] as const;
type Quantity = (typeof quantities)[number];

/** `exceedances` counts D ≥ ε. */
export interface DeviationTally extends ExceedanceTally {
  /** Replications whose X_N runs off where X* does not, so that D is infinite. */
  infinite: number;
  /** Replications whose D is only a lower bound. */
  inexact: number;
  /** Replications in which the gap was measured. */
  gaps: number;
  /** Replications in which it proved infinite, as x_N lay outside the domain of the true problem. */
  infiniteGaps: number;
  /** Over the replications that have a minimiser; those of D also leave out the infinite ones. */
  sums: Record<Quantity, ExactSum>;
  /** Of the finite values of D. */
  sketch: QuantileSketch;
  /** X_N in the first few replications, if there are two variables. */
  cloud: (Outline & { index: number })[];
}

const cloudSize = 120;
/** Beyond this a term is as good as infinite, and its square could overflow a sum. */
const vast = 1e140;

function byQuantity<Value>(make: (quantity: Quantity) => Value): Record<Quantity, Value> {
  return Object.fromEntries(quantities.map((quantity) => [quantity, make(quantity)])) as Record<Quantity, Value>;
}

/** Draws a sample, finds all minimisers X_N of its SAA problem, and tallies their deviation D from X*. */
export const deviationTask: Task<ExceedanceParameters, DeviationTally> = {
  name: 'deviation',

  unitsPerChunk: ({ size }, model) => Math.min(4096, replicationsPerChunk(model, size)),
  requireFeasible: exceedanceTask.requireFeasible,

  prepare(study, { size, epsilon, purpose }) {
    const { model, truth, seed } = study;
    const { sample, run } = replications(model, seed, size, purpose);
    const { pieces } = sample;
    const solver = new SampleSolver(pieces, truth);
    // D is the same all along a line that X* and X_N share, so X_N need not be followed there.
    const lines = sharedLines(truth, model);
    const curvature = new Curvature(pieces, truth.scales, lines);
    const distance = distanceTo(truth, model);
    const deviation = deviationFrom(truth.set, () => model.population().pieces, truth.scales);
    const values = optimalValues(study, sample);
    const thresholds = epsilon.map((value) => threshold(value, truth));
    const sums = byQuantity(() => new Summation());
    const sketcher = new Sketcher();
    // What a solve leaves over counts as 0, but not where that is so much that it could hide a real distance.
    const rounding = Math.min(10 * truth.resolution, 1e-6 * norm(truth.scales.lengths));
    const resolved = (length: number): number => (length > rounding ? length : 0);

    return (first, count) => {
      const counts = { replications: 0, failures: 0, infinite: 0, inexact: 0, gaps: 0, infiniteGaps: 0 };
      const exceedances = epsilon.map(() => 0);
      const cloud: DeviationTally['cloud'] = [];

      const measure = (index: number): number => {
        const { x, multipliers } = solver;
        const d = resolved(distance(x));
        sums.d.add(d);
        sums.bias.add(values.bias(solver.value));
        const gap = index % values.gapStride === 0 ? values.gap(x) : null;
        if (gap !== null && gap < vast) {
          counts.gaps++;
          sums.gap.add(gap);
        } else if (gap !== null) counts.infiniteGaps++;

        const set = curvature.isolates(x, multipliers)
          ? null
          : solutionSet(
              pieces,
              { x: Array.from(x), multipliers, flatness: curvature.flatness(x, multipliers) },
              truth.scales,
            );
        if (model.dimension === 2 && index < cloudSize) {
          const drawn = set ?? singlePoint([...x]);
          cloud.push({ index, ...outline({ ...drawn, lines: [...drawn.lines, ...lines] }, pieces) });
        }
        if (set === null) return d;
        const D = Math.max(d, resolved(deviation(set, pieces)));
        if (D < Infinity && !hasExactDeviation(set)) counts.inexact++;
        return D;
      };

      run(first, count, () => {
        const index = first + counts.replications++;
        const solved = solver.solve();
        const D = solved ? measure(index) : Infinity;
        for (let k = 0; k < thresholds.length && D >= thresholds[k]; k++) exceedances[k]++;
        if (D < vast) {
          sums.D.add(D);
          sums.squaredD.add(D * D);
          sketcher.add(D);
        } else if (solved) counts.infinite++;
        else counts.failures++;
      });
      return { ...counts, exceedances, sums: byQuantity((name) => sums[name].take()), sketch: sketcher.take(), cloud };
    };
  },

  merge: (left, right) => ({
    ...exceedanceTask.merge(left, right),
    infinite: left.infinite + right.infinite,
    inexact: left.inexact + right.inexact,
    gaps: left.gaps + right.gaps,
    infiniteGaps: left.infiniteGaps + right.infiniteGaps,
    sums: byQuantity((name) => addSums(left.sums[name], right.sums[name])),
    sketch: mergeSketches(left.sketch, right.sketch),
    cloud: [...left.cloud, ...right.cloud].sort((one, other) => one.index - other.index),
  }),
};
