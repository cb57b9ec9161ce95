import type { Stream } from './stream.ts';

// Marsaglia and Tsang's ziggurat (2000): 256 layers of equal area cover exp(−x²/2), the lowest with the tail.
const layers = 256;
const tailStart = 3.6541528853610088;
const layerArea = 0.004928673233974658;

const density = (x: number): number => Math.exp(-0.5 * x * x);

/** Layer i is `edge[i]` wide, and lies wholly under the curve as far as `edge[i + 1]`. */
const edge = new Float64Array(layers + 1);
edge[0] = layerArea / density(tailStart);
edge[1] = tailStart;
for (let i = 2; i < layers; i++) edge[i] = Math.sqrt(-2 * Math.log(layerArea / edge[i - 1] + density(edge[i - 1])));
const height = edge.map(density);

/** One draw from Normal(0, 1). The layer and the position in it take separate bits of one word. */
export function standardNormal(stream: Stream): number {
  const bits = stream.int32();
  const layer = bits & (layers - 1);
  const x = ((bits >> 8) + 0.5) * 2 ** -23 * edge[layer];
  return Math.abs(x) < edge[layer + 1] ? x : nearTheCurve(stream, layer, x);
}

/** The 1.5% of draws that need more thought; kept apart so that the rest is small enough to inline. */
function nearTheCurve(stream: Stream, layer: number, x: number): number {
  if (layer === 0) return Math.sign(x) * fromTail(stream);
  const y = height[layer] + stream.uniform() * (height[layer + 1] - height[layer]);
  return y < density(x) ? x : standardNormal(stream);
}

function fromTail(stream: Stream): number {
  for (;;) {
    const excess = -Math.log(stream.uniform()) / tailStart;
    if (-2 * Math.log(stream.uniform()) > excess * excess) return tailStart + excess;
  }
}
