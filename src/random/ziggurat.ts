import type { Stream } from './stream.ts';

// Marsaglia and Tsang's ziggurat (2000). Layers of equal area cover a falling density, the lowest with the tail. A draw
// picks a layer and a place in it from separate bits of one word, and some 98% of draws need nothing more.
const layers = 256;

class Ziggurat {
  /** Layer i is `edge[i]` wide, and lies wholly under the curve as far as `edge[i + 1]`. */
  readonly edge = new Float64Array(layers + 1);
  private readonly height: Float64Array;
  private readonly density: (x: number) => number;

  constructor(density: (x: number) => number, inverse: (y: number) => number, tailStart: number, layerArea: number) {
    const { edge } = this;
    edge[0] = layerArea / density(tailStart);
    edge[1] = tailStart;
    for (let i = 2; i < layers; i++) edge[i] = inverse(layerArea / edge[i - 1] + density(edge[i - 1]));
    this.height = edge.map(density);
    this.density = density;
  }

  /** Whether a point at x, at a random height in the layer, is under the curve. */
  accepts(stream: Stream, layer: number, x: number): boolean {
    const { height } = this;
    return height[layer] + stream.uniform() * (height[layer + 1] - height[layer]) < this.density(x);
  }
}

const bell = new Ziggurat(
  (x) => Math.exp(-0.5 * x * x),
  (y) => Math.sqrt(-2 * Math.log(y)),
  3.654152885361009,
  0.004928673233974658,
);
const decay = new Ziggurat(
  (x) => Math.exp(-x),
  (y) => -Math.log(y),
  7.69711747013105,
  0.003949659822581557,
);
const bellEdge = bell.edge;
const decayEdge = decay.edge;

/** One draw from Normal(0, 1). */
export function standardNormal(stream: Stream): number {
  for (;;) {
    const bits = stream.int32();
    const layer = bits & (layers - 1);
    const x = ((bits >> 8) + 0.5) * 2 ** -23 * bellEdge[layer];
    if (Math.abs(x) < bellEdge[layer + 1]) return x;
    if (layer === 0) return Math.sign(x) * normalTail(stream, bellEdge[1]);
    if (bell.accepts(stream, layer, x)) return x;
  }
}

/** One draw from Exponential(1); never 0. */
export function standardExponential(stream: Stream): number {
  for (;;) {
    const bits = stream.int32();
    const layer = bits & (layers - 1);
    const x = ((bits >>> 8) + 0.5) * 2 ** -24 * decayEdge[layer];
    if (x < decayEdge[layer + 1]) return x;
    if (layer === 0) return decayEdge[1] - Math.log(stream.uniform());
    if (decay.accepts(stream, layer, x)) return x;
  }
}

function normalTail(stream: Stream, start: number): number {
  for (;;) {
    const excess = -Math.log(stream.uniform()) / start;
    if (-2 * Math.log(stream.uniform()) > excess * excess) return start + excess;
  }
}
