import { type Graph, isConstant, type Node, type Term, termsOf } from './graph.ts';
import { reachable } from './reachable.ts';

/** Each formula as Σₖ aₖ(ξ)·φₖ(x) plus a remainder. */
export interface Separation {
  /** The aₖ. */
  features: Node[];
  /** Σₖ āₖ·φₖ(x), in which random input k stands for the mean āₖ. */
  reduced: Node[];
  /** What must be evaluated for each observation; often 0. */
  remainders: Node[];
}

/** A product of factors without x, in order of id, times a factor without ξ. */
interface Monomial {
  noise: Node[];
  factor: Node;
}

interface Expansion {
  monomials: Monomial[];
  remainder?: Node;
}

/** What keeps an expansion from cancelling its digits. */
export interface Conditioning {
  /** A typical value of a random subexpression that lies far from 0 for its spread, and otherwise 0. */
  centreOf(noise: Node): number;
  /** The most random factors in one term. */
  highestDegree: number;
}

/** A sum with more random terms than this is one factor, so that its square is not expanded. */
const mostLooseTerms = 4;

const keyOf = (noise: Node[]): string => noise.map((node) => node.id).join();

class Expander {
  private readonly expansions = new Map<Node, Expansion>();
  private readonly graph: Graph;
  private readonly conditioning: Conditioning;
  private budget: number;

  constructor(graph: Graph, formulas: Node[], conditioning: Conditioning) {
    this.graph = graph;
    this.conditioning = conditioning;
    const isMixed = (node: Node): boolean => node.hasVariable && node.hasNoise;
    const mixed = reachable(formulas, isMixed).filter(isMixed);
    this.budget = mixed.reduce((total, node) => total + 4 * node.operands.length, 100_000);
    for (const node of mixed) this.expansions.set(node, this.expand(node) ?? { monomials: [], remainder: node });
  }

  of(node: Node): Expansion {
    if (!node.hasNoise) return { monomials: [{ noise: [], factor: node }] };
    const known = this.expansions.get(node);
    if (known) return known;
    // With a near 1e8, (x − a)² keeps its digits only as ((x − c) − (a − c))².
    const centre = this.conditioning.centreOf(node);
    const monomials = [{ noise: [this.graph.shift(node, -centre)], factor: this.graph.one }];
    if (centre !== 0) monomials.push({ noise: [], factor: this.graph.constant(centre) });
    this.expansions.set(node, { monomials });
    return { monomials };
  }

  private expand(node: Node): Expansion | undefined {
    if (this.budget < 0) return;
    if (node.operation === 'sum') return this.sum(termsOf(node));
    const [first, second] = node.operands.map((operand) => this.of(operand));
    if (node.operation === 'product') return this.product(first, second);
    if (node.operation === 'exp') return this.exponential(first);
    const [exponent] = node.numbers;
    if (
      node.operation !== 'power' ||
      !Number.isInteger(exponent) ||
      exponent < 0 ||
      exponent > this.conditioning.highestDegree
    )
      return;
    let power: Expansion | undefined = first;
    for (let degree = 1; power && degree < exponent; degree++) power = this.product(power, first);
    return power;
  }

  private sum(written: Term[]): Expansion {
    const isLoose = ([, node]: Term): boolean => node.hasNoise && !node.hasVariable;
    const loose = written.filter(isLoose);
    const terms: Term[] =
      loose.length > mostLooseTerms
        ? [...written.filter((term) => !isLoose(term)), [1, this.graph.sum(loose)]]
        : written;
    const parts = terms.map(([coefficient, node]) => ({ coefficient, ...this.of(node) }));
    const remainders = parts.flatMap(({ coefficient, remainder }): Term[] =>
      remainder ? [[coefficient, remainder]] : [],
    );
    return {
      monomials: this.collect(
        parts.flatMap((part) => part.monomials.map((monomial): [number, Monomial] => [part.coefficient, monomial])),
      ),
      remainder: remainders.length > 0 ? this.graph.sum(remainders) : undefined,
    };
  }

  private product(left: Expansion, right: Expansion): Expansion | undefined {
    if (left.remainder || right.remainder || left.monomials.length * right.monomials.length > this.budget) return;
    const degree = ({ monomials }: Expansion): number =>
      monomials.reduce((top, { noise }) => Math.max(top, noise.length), 0);
    if (degree(left) + degree(right) > this.conditioning.highestDegree) return;
    const products = left.monomials.flatMap((first) =>
      right.monomials.map((second): [number, Monomial] => {
        const noise = [...first.noise, ...second.noise].sort((a, b) => a.id - b.id);
        return [1, { noise, factor: this.graph.product(first.factor, second.factor) }];
      }),
    );
    return { monomials: this.collect(products) };
  }

  /** exp(g(x) + h(ξ)) = exp(h(ξ))·exp(g(x)). */
  private exponential({ monomials, remainder }: Expansion): Expansion | undefined {
    const random = monomials.filter(({ noise }) => noise.length > 0);
    if (remainder || random.length === 0 || !random.every(({ factor }) => isConstant(factor))) return;
    const { graph } = this;
    const h = graph.sum(random.map(({ noise, factor }) => [factor.numbers[0], multiplied(graph, noise)]));
    const g = monomials.find(({ noise }) => noise.length === 0)?.factor ?? graph.constant(0);
    return { monomials: [{ noise: [graph.call('exp', h)], factor: graph.call('exp', g) }] };
  }

  private collect(terms: [number, Monomial][]): Monomial[] {
    this.budget -= terms.length;
    const alike = new Map<string, { noise: Node[]; factors: Term[] }>();
    for (const [coefficient, { noise, factor }] of terms) {
      const key = keyOf(noise);
      if (!alike.has(key)) alike.set(key, { noise, factors: [] });
      alike.get(key)?.factors.push([coefficient, factor]);
    }
    return [...alike.values()].map(({ noise, factors }) => ({ noise, factor: this.graph.sum(factors) }));
  }
}

function multiplied(graph: Graph, factors: Node[]): Node {
  const powers = [...new Set(factors)].map((base) => graph.power(base, factors.filter((node) => node === base).length));
  return powers.reduce((product, power) => graph.product(product, power), graph.one);
}

export function separate(graph: Graph, formulas: Node[], conditioning: Conditioning): Separation {
  const expander = new Expander(graph, formulas, conditioning);
  const zero = graph.constant(0);
  const features = new Map<Node, Node>();
  const meanOf = (feature: Node): Node => {
    if (feature === graph.one) return feature;
    if (!features.has(feature)) features.set(feature, graph.noise(features.size));
    return features.get(feature) as Node;
  };
  const expansions = formulas.map((formula) => expander.of(formula));
  const reduced = expansions.map(({ monomials }) => {
    // Like features are collected first, so that (x − a)² − a² asks for no mean of a², which may not exist.
    const factors = new Map<Node, Term[]>();
    for (const { noise, factor } of monomials) {
      const feature = multiplied(graph, noise);
      factors.set(feature, [...(factors.get(feature) ?? []), [1, factor]]);
    }
    const terms = [...factors].map(([feature, alike]) => [feature, graph.sum(alike)]);
    return graph.sum(
      terms
        .filter(([, factor]) => factor !== zero)
        .map(([feature, factor]) => [1, graph.product(meanOf(feature), factor)]),
    );
  });
  return { features: [...features.keys()], reduced, remainders: expansions.map(({ remainder }) => remainder ?? zero) };
}
