import fc from 'fast-check';

const number = fc.constantFrom('1', '2', '3', '0.5', '1.25', '.75', '2e-1', '4.');

/** Formulas in x, y and the noise a, b, with few brackets, so that precedence matters. */
export const { formula: randomFormula } = fc.letrec((tie) => ({
  noise: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom('a', 'b'),
    fc.tuple(fc.constantFrom('abs', 'sin', 'cos', 'sign'), tie('noise')).map(([f, u]) => `${f}(${u} - 0.9)`),
    fc.tuple(fc.constantFrom('min', 'max'), tie('noise'), number).map(([f, u, v]) => `${f}(${u}, ${v})`),
  ),
  formula: fc.oneof(
    { maxDepth: 4, depthSize: 'large' },
    fc.oneof(fc.constantFrom('x', 'y', 'x', 'y', 'pi'), number, tie('noise')),
    fc
      .tuple(tie('formula'), fc.constantFrom(' + ', ' - ', '*', ' * ', '/'), tie('formula'))
      .map((parts) => parts.join('')),
    fc.tuple(tie('formula'), fc.constantFrom(' + ', '*'), tie('formula')).map((parts) => `(${parts.join('')})`),
    fc.tuple(tie('formula'), fc.constantFrom('2', '3', '-1', '1.5', 'y', 'a', '2^-1')).map(([u, p]) => `(${u})^${p}`),
    fc.tuple(fc.constantFrom('exp', 'log', 'sqrt'), tie('formula')).map(([f, u]) => `${f}(${u})`),
    tie('formula').map((u) => `-${u}`),
    tie('formula').map((u) => `log(1 + exp(${u}))`),
  ),
}));
