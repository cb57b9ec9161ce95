// Vertex enumeration by the double description method (Motzkin, Raiffa, Thompson and Thrall 1953; Fukuda and Prodon
// 1996). It keeps the edges of the cone {(u, t) : t ≥ 0 and face·u ≤ t}, and adds one face at a time.

import { along, axes, dot, norm, scaled } from '../numerics/vectors.ts';

/** A polyhedron is every convex combination of its vertices plus any positive combination of its rays. */
export interface Generators {
  vertices: number[][];
  rays: number[][];
}

/** An edge of the cone over the polyhedron, with one bit for each face that it lies on. */
interface Edge {
  vector: number[];
  faces: bigint;
}

/** A box in twenty dimensions has a million vertices, and a face is added by comparing triples of them. */
const mostEdges = 2500;
const mostTriples = 1e8;

/** The vector on the plane of `normal` that lies between one outside and one inside. */
function crossing(normal: readonly number[], outside: readonly number[], inside: readonly number[]): number[] {
  const vector = along(scaled(outside, -dot(normal, inside)), dot(normal, outside), inside);
  return scaled(vector, 1 / norm(vector));
}

/**
 * The vertices and rays of {u : face·u ≤ 1 for every face}, which must hold no whole line; null if there are too many.
 *
 * @param tolerance The angle within which a vertex counts as lying on a face.
 */
export function enumerateVertices(faces: readonly number[][], tolerance: number): Generators | null {
  const dimension = faces[0].length;
  // In these coordinates the polyhedron is about as wide as 1 along each axis.
  const widths = faces[0].map((_, j) => 1 / Math.max(...faces.map((face) => Math.abs(face[j]))));
  const normals = [scaled(faces[0], 0), ...faces].map((face) => [...face.map((entry, j) => entry * widths[j]), -1]);
  let lines = axes(dimension + 1);
  let edges: Edge[] = [];

  for (const [index, normal] of normals.entries()) {
    const bit = 1n << BigInt(index);
    const size = norm(normal);
    const height = (vector: readonly number[]): number => dot(normal, vector) / size;
    const steepest = lines.toSorted((left, right) => Math.abs(height(right)) - Math.abs(height(left))).at(0);
    if (steepest && Math.abs(height(steepest)) > tolerance) {
      const inward = scaled(steepest, -Math.sign(height(steepest)));
      lines = lines.filter((line) => line !== steepest).map((line) => crossing(normal, line, inward));
      edges = edges.map((edge) => ({ vector: crossing(normal, edge.vector, inward), faces: edge.faces | bit }));
      edges.push({ vector: inward, faces: bit - 1n });
      continue;
    }
    const inside = edges.filter(({ vector }) => height(vector) < -tolerance);
    const outside = edges.filter(({ vector }) => height(vector) > tolerance);
    if (outside.length * inside.length * edges.length > mostTriples) return null;
    const touching = edges.filter(({ vector }) => Math.abs(height(vector)) <= tolerance);
    const next = [...inside, ...touching.map((edge) => ({ ...edge, faces: edge.faces | bit }))];
    for (const far of outside) {
      for (const near of inside) {
        const shared = far.faces & near.faces;
        const adjacent = edges.every((edge) => edge === far || edge === near || (edge.faces & shared) !== shared);
        if (adjacent) next.push({ vector: crossing(normal, far.vector, near.vector), faces: shared | bit });
      }
    }
    if (next.length > mostEdges) return null;
    edges = next;
  }
  if (lines.length > 0) return null;

  const unscale = ({ vector }: Edge, divisor: number): number[] =>
    widths.map((width, j) => (width * vector[j]) / divisor);
  const atInfinity = (edge: Edge): boolean => (edge.faces & 1n) === 1n;
  return {
    vertices: edges.filter((edge) => !atInfinity(edge)).map((edge) => unscale(edge, edge.vector[dimension])),
    rays: edges.filter(atInfinity).map((edge) => unscale(edge, 1)),
  };
}
