import { countOf, formatSetting } from '../output/format.ts';
import type { Truth } from './truth.ts';
import { combination, norm, perpendicularPart, pointAt, scaled } from './vectors.ts';

const longestList = 10;

function tuple(entries: readonly string[]): string {
  return `(${entries.slice(0, longestList).join(', ')}${entries.length > longestList ? ', …' : ''})`;
}

/** A point, rounded to the digits that are known and that matter at each variable's own scale. */
function describePoint(x: readonly number[], { scales, error }: Pick<Truth, 'scales' | 'error'>): string {
  return tuple(
    x.map((value, j) => {
      const shown =
        1e-5 * Math.min(scales.lengths[j], Math.abs(value)) + 100 * scales.precision * Math.min(1, scales.lengths[j]);
      const grain = 10 ** Math.ceil(Math.log10(Math.max(shown, Math.min(error, 0.01 * scales.lengths[j]))));
      return formatSetting(grain > 0 ? Math.round(value / grain) * grain + 0 : value);
    }),
  );
}

function describeDirection(direction: readonly number[], eitherWay = false): string {
  const largest = Math.max(...direction.map(Math.abs));
  const sign = eitherWay ? Math.sign(direction.find((entry) => Math.abs(entry) > 1e-9 * largest) ?? 1) : 1;
  const entries = scaled(direction, sign / largest);
  return tuple(entries.map((entry) => formatSetting(Math.abs(entry) < 1e-9 ? 0 : Number(entry.toPrecision(4)))));
}

function describeBase(truth: Truth): string {
  const { centre, span, lines, faces, corners } = truth.set;
  // Of the points along the lines, the one nearest the origin does not depend on the start.
  const at = (u: readonly number[]): string => describePoint(perpendicularPart(pointAt(centre, span, u), lines), truth);
  const around = `of dimension ${span.length} around ${describePoint(perpendicularPart(centre, lines), { ...truth, error: Infinity })}`;
  if (span.length === 0) return `the point ${at([])}`;
  if (corners === null)
    return faces ? `a polyhedron ${around} with too many vertices to list` : `a curved set ${around}`;
  const { vertices, rays } = corners;
  if (span.length > 1) {
    const count = countOf(vertices.length, 'vertex', 'vertices');
    if (rays.length === 0) return `a polytope ${around} with ${count}`;
    return `an unbounded polyhedron ${around} with ${count} and ${countOf(rays.length, 'ray')}`;
  }
  if (rays.length > 0) return `the ray from ${at(vertices[0])} along ${describeDirection(combination(span, rays[0]))}`;
  const lead = span[0].find((entry) => Math.abs(entry) > 1e-9 * norm(span[0])) ?? 1;
  const [from, to] = lead > 0 ? vertices : vertices.toReversed();
  return `the segment from ${at(from)} to ${at(to)}`;
}

/** Completes "X* is …". */
export function describeSet(truth: Truth): string {
  const { lines } = truth.set;
  if (lines.length === 0) return describeBase(truth);
  const directions =
    lines.length === 1
      ? `the direction ${describeDirection(lines[0], true)}, which changes`
      : `${lines.length} directions that change`;
  return `${describeBase(truth)}, extended along ${directions} no piece`;
}
