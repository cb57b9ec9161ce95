import { suggestion } from '../support/errors.ts';
import { limits } from '../support/limits.ts';
import { type Graph, isConstant, type MathFunction, type Node, type Term } from './graph.ts';
import { FormulaError, type Token, tokenize } from './tokenize.ts';

const smooth = ['exp', 'log', 'sqrt'];

/** The functions that may not take a decision variable, each with what to do about it. */
const rough = new Map<string, string>([
  ['abs', 'Write g + abs(h) as the two pieces g + h and g - h, or smooth it as sqrt(h^2 + 1e-6).'],
  ['max', 'Write g + max(h, k) as the two pieces g + h and g + k, or smooth it as log(exp(h) + exp(k)).'],
  ['min', 'A minimum is not convex; write g - min(h, k) as the two pieces g - h and g - k.'],
  ['sign', 'It jumps, and pieces must be smooth.'],
  ['sin', 'It is not convex.'],
  ['cos', 'It is not convex.'],
]);

function applyFunction(graph: Graph, token: Token, operands: Node[]): Node {
  const name = token.text.toLowerCase();
  const fail = (message: string): never => {
    throw new FormulaError(message, token.offset);
  };
  if (name === 'ln') fail('Write the natural logarithm as log.');
  if (!smooth.includes(name) && !rough.has(name)) {
    fail(`There is no function "${token.text}". ${suggestion(name, [...smooth, ...rough.keys()])}`);
  }
  const takesMany = name === 'min' || name === 'max';
  if (takesMany ? operands.length < 2 : operands.length !== 1) {
    fail(`${name} takes ${takesMany ? 'two or more arguments' : 'one argument'}, not ${operands.length}.`);
  }
  if (rough.has(name) && operands.some((operand) => operand.hasVariable)) {
    const why = name === 'abs' || name === 'max' ? ' Each piece must be smooth; the kinks lie between pieces.' : '';
    fail(`${name} cannot take a decision variable.${why} ${rough.get(name)}`);
  }
  if (takesMany) return operands.reduce((left, right) => graph.call(name, left, right));
  return name === 'sqrt' ? graph.power(operands[0], 0.5) : graph.call(name as MathFunction, operands[0]);
}

/** What each name stands for. */
export type Scope = ReadonlyMap<string, Node>;

export const isPi = (name: string): boolean => /^(pi|π)$/i.test(name);

/** Recursive descent, with the usual precedence: -x^2 is -(x^2), and a^b^c is a^(b^c). */
class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(
    text: string,
    private readonly graph: Graph,
    private readonly scope: Scope,
  ) {
    this.tokens = tokenize(text);
  }

  formula(): Node {
    const node = this.sum();
    this.expect('', 'an operator');
    return node;
  }

  distribution(): { name: string; parameters: (number | number[])[] } {
    const name = this.take();
    if (name.kind !== 'name') this.fail('Write a distribution such as normal(0, 1).', name);
    this.expect('(', `"(" and the parameters, as in normal(0, 1)`);
    const parameters = this.list(')', () => (this.accept('[') ? this.list(']', () => this.number()) : this.number()));
    this.expect('', 'nothing after the distribution (put arithmetic on it under "let")');
    return { name: name.text, parameters };
  }

  private number(): number {
    const first = this.next;
    const node = this.sum();
    if (!isConstant(node)) this.fail('A parameter must be a constant. Build dependent noise under "let".', first);
    return node.numbers[0];
  }

  private sum(): Node {
    const first = this.next;
    const terms = [this.product(1)];
    while (this.next.text === '+' || this.next.text === '-')
      terms.push(this.product(this.take().text === '+' ? 1 : -1));
    return this.finite(terms.length === 1 ? this.graph.scale(...terms[0]) : this.graph.sum(terms), first);
  }

  /** Leading constants go to the coefficient, which spares a long polynomial two nodes for each term. */
  private product(sign: number): Term {
    let [coefficient, node] = [sign, this.signed()];
    while (this.next.text === '*' || this.next.text === '/') {
      const operator = this.take();
      const right = this.signed();
      if (operator.text === '/' && isConstant(right) && right.numbers[0] === 0) this.fail('Division by 0.', operator);
      if (operator.text === '/') node = this.graph.quotient(node, right);
      else if (isConstant(node) && right.hasVariable) [coefficient, node] = [coefficient * node.numbers[0], right];
      else node = this.graph.product(node, right);
      this.finite(node, operator);
    }
    return [coefficient, node];
  }

  private signed(): Node {
    if (this.depth++ > limits.nesting) this.fail(`The formula nests more than ${limits.nesting} deep.`, this.next);
    const node = this.accept('-')
      ? this.graph.scale(-1, this.signed())
      : this.accept('+')
        ? this.signed()
        : this.power();
    this.depth--;
    return node;
  }

  private power(): Node {
    const base = this.atom();
    const operator = this.next;
    if (operator.kind === 'superscript') return this.finite(this.graph.power(base, Number(this.take().text)), operator);
    return this.accept('^') ? this.finite(this.graph.raise(base, this.signed()), operator) : base;
  }

  private atom(): Node {
    const token = this.take();
    if (token.kind === 'number') return this.finite(this.graph.constant(Number(token.text)), token);
    if (token.kind === 'name') return this.named(token);
    if (token.text !== '(') this.fail(`Expected a number, a name or "(", but ${found(token)}.`, token);
    const inner = this.sum();
    this.expect(')', '")"');
    return inner;
  }

  private named(token: Token): Node {
    const known = this.scope.get(token.text) ?? (isPi(token.text) ? this.graph.constant(Math.PI) : undefined);
    if (this.next.text === '(' && (!known || /^(exp|log|sqrt|abs|sign|min|max|sin|cos)$/.test(token.text))) {
      this.take();
      const operands = this.list(')', () => this.sum());
      return this.finite(applyFunction(this.graph, token, operands), token);
    }
    if (known) return known;
    const advice = token.text === 'e' ? 'Write e^x as exp(x).' : suggestion(token.text, [...this.scope.keys()]);
    return this.fail(`Unknown name "${token.text}". ${advice}`.trim(), token);
  }

  private list<Item>(closer: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (this.accept(closer)) return items;
    do items.push(item());
    while (this.accept(','));
    this.expect(closer, `"," or "${closer}"`);
    return items;
  }

  private finite(node: Node, token: Token): Node {
    if (!node.numbers.every(Number.isFinite)) this.fail('This does not give a finite number.', token);
    return node;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private take(): Token {
    return this.next.kind === 'end' ? this.next : this.tokens[this.position++];
  }

  private accept(text: string): boolean {
    return this.next.text === text && Boolean(this.take());
  }

  private expect(text: string, expected: string): void {
    if (this.accept(text)) return;
    const [before, token] = [this.tokens[this.position - 1], this.next];
    // Not read as a product, because people disagree on what 1/2x means.
    if (text !== '(' && (token.kind === 'name' || token.kind === 'number' || token.text === '(')) {
      this.fail(`An operator is missing. To multiply, write ${before.text}*${token.text}.`, token);
    }
    const comma = token.text === ',' && before.kind === 'number' ? ' Write decimals with a point.' : '';
    this.fail(`Expected ${expected}, but ${found(token)}.${comma}`, token);
  }

  private fail(message: string, token: Token): never {
    throw new FormulaError(message, token.offset);
  }
}

const found = (token: Token): string => (token.kind === 'end' ? 'the formula ends' : `found "${token.text}"`);

export const parseFormula = (text: string, graph: Graph, scope: Scope): Node =>
  new Parser(text, graph, scope).formula();

/** Reads `name(parameter, …)`, where a parameter is a constant formula or a list of them. */
export const parseDistribution = (text: string, graph: Graph, scope: Scope): ReturnType<Parser['distribution']> =>
  new Parser(text, graph, scope).distribution();
