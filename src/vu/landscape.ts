// f around x̄ at a scale that the eye can see, for which doubles are enough.

import { feasibleOutline } from '../geometry/feasibleOutline.ts';
import { along, difference, norm } from '../numerics/vectors.ts';
import type { ContourPicture, Point } from '../output/charts/contourChart.ts';
import type { ProfileRow } from '../output/charts/profileChart.ts';
import { maximumOf } from '../solver/pieces.ts';
import { algorithm7 } from './algorithm7.ts';
import { testDirections, type VuFrame } from './frame.ts';
import { isRefinable } from './instance.ts';

const rays = 360;
const stepsPerRay = 30;
const levelCount = 8;

/** 2·count + 1 evenly spaced numbers from −radius to radius. */
const across = (radius: number, count: number): number[] =>
  Array.from({ length: 2 * count + 1 }, (_, index) => Number(((radius * (index - count)) / count).toPrecision(10)));

/** f(x) − f(x̄); infinite outside the domain. */
function riseAt({ instance }: VuFrame<number>, x: number[]): number {
  const rise = maximumOf(instance.pieces, x) - instance.solution.value;
  return Number.isNaN(rise) ? Infinity : rise;
}

/** f − f(x̄) along a line in V, a line in U, and the track above that line. */
export function profile(frame: VuFrame<number>, radius: number): ProfileRow[] {
  const { inV, inU } = testDirections(frame);
  const rise = (x: number[] | null): number | null => {
    const value = x ? riseAt(frame, x) : Infinity;
    return value < Infinity ? Number(value.toPrecision(8)) : null;
  };
  return across(radius, 40).map((t) => {
    const tangent = inU && along(frame.centre, t, inU);
    return {
      t,
      along_V: rise(inV && along(frame.centre, t, inV)),
      along_U: rise(tangent),
      along_track: rise(tangent && frame.vStep(tangent)),
    };
  });
}

/** f is convex, so each level curve crosses each ray from x̄ once. */
function levelCurves(frame: VuFrame<number>, halfWidth: number): Point[][] {
  const step = (1.5 * halfWidth) / stepsPerRay;
  const fan = Array.from({ length: rays + 1 }, (_, ray) => {
    const direction = [Math.cos((2 * Math.PI * ray) / rays), Math.sin((2 * Math.PI * ray) / rays)];
    const rises = Array.from({ length: stepsPerRay + 1 }, (_, k) =>
      riseAt(frame, along(frame.centre, k * step, direction)),
    );
    return { direction, rises };
  });
  // Each level is the height of a typical ray at one of evenly spaced distances, so the curves fill the picture.
  const levels = Array.from({ length: levelCount }, (_, level) => {
    const k = Math.ceil(stepsPerRay * ((level + 0.5) / levelCount) ** 1.5);
    return fan.map(({ rises }) => rises[k]).sort((left, right) => left - right)[rays / 4];
  });
  return levels
    .filter((level) => level > 0 && level < Infinity)
    .map((level) =>
      fan.map(({ direction, rises }) => {
        const above = rises.findIndex((rise, k) => k > 0 && rise >= level);
        const k = above < 0 ? stepsPerRay : above - 1 + (level - rises[above - 1]) / (rises[above] - rises[above - 1]);
        return along(frame.centre, k * step, direction);
      }),
    );
}

/** From x̄ in steps along U, until the track leaves the picture or turns back. */
function followTrack(frame: VuFrame<number>, step: number): Point[] {
  const points = [frame.centre];
  for (let k = 0; k < 60; k++) {
    const next = frame.vStep(along(points[k], step, frame.U[0]));
    if (next === null || norm(difference(next, points[k])) > 4 * Math.abs(step)) break;
    points.push(next);
  }
  return points;
}

/** For a problem in two variables: the level curves of f, the track, U, V, and the first steps of Algorithm 7. */
export function contourPicture(frame: VuFrame<number>, start: number[]): ContourPicture {
  const { centre, instance, U, V, vectors } = frame;
  const halfWidth = 1.25 * norm(difference(start, centre));
  const curve = U.length === 1 && V.length === 1;
  const [back, forth] = [-1, 1].map((side) => (curve ? followTrack(frame, (side * halfWidth) / 40) : []));

  const step = isRefinable(instance) ? algorithm7(frame) : null;
  const steps: ContourPicture['steps'] = [];
  for (let x: Point | null = start; step && x && steps.length < 4; x = step(x)) {
    steps.push({ x, onTrack: frame.vStep(x) ?? x });
  }
  return {
    centre,
    halfWidth,
    levelCurves: levelCurves(frame, halfWidth),
    feasible:
      instance.pieces.feasible && feasibleOutline(instance.pieces.feasible, centre, [2 * halfWidth, 2 * halfWidth]),
    track: [...back.toReversed(), ...forth.slice(1)],
    axes: curve ? { U: U[0], V: vectors.unit(V[0]) } : null,
    steps,
  };
}
