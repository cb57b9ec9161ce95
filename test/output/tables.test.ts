import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { csvTable } from '../../src/output/tables/csv.ts';
import { latexTable, latexText } from '../../src/output/tables/latex.ts';
import { markdownTable } from '../../src/output/tables/markdown.ts';
import { summaryGrid } from '../../src/output/tables/summary.ts';
import { terminalSummary } from '../../src/output/terminal.ts';
import { examplePresentation } from './examples.ts';

const tableOf = (...rows) => {
  const columns = Object.keys(rows[0]);
  return { name: 'table', caption: 'Caption', columns, summary: columns, rows };
};
const written = (cell) => parse(csvTable(tableOf({ first: 1, cell })))[1][1];

describe('CSV', () => {
  test.each([
    [false, 'false'],
    [null, ''],
    [NaN, ''],
    [Infinity, ''],
    [-0, '0'],
    [-0.25, '-0.25'],
    [0.1 + 0.2, '0.3'],
    [1 / 3, '0.333333333333'],
    [9_876_543_210_987, '9876543210987'],
    [1.5e-20, '1.5e-20'],
    ['3.1e-412', '3.1e-412'],
    ['a, "b"\nc', 'a, "b"\nc'],
  ])('%s is written as "%s"', (cell, text) => expect(written(cell)).toBe(text));

  test.each(['=1+1', '+A1', '-A1', '@SUM(A1)', ' =1', '\t1', '-1e5+A1'])('%j cannot become a formula', (text) => {
    expect(written(text)).toBe(`'${text}`);
  });

  test('a semicolon does not start a cell where it is the list separator', () => {
    expect(parse(csvTable(tableOf({ name: 'a;=1' })), { delimiter: ';' })).toEqual([['name'], ['a;=1']]);
  });

  test('a number reads back to twelve digits', () => {
    fc.assert(
      fc.property(fc.double({ min: -1e300, max: 1e300, noNaN: true }), (value) => {
        expect(Math.abs(Number(written(value)) - value)).toBeLessThanOrEqual(5.1e-12 * Math.abs(value));
      }),
      { seed: 1 },
    );
  });
});

test('a summary joins limits, shows settings and counts in full, and marks what is unknown', () => {
  const { columns, rows } = summaryGrid(
    tableOf(
      { epsilon: 0.12345, N: 12345, N_lower: 12001, N_upper: null, probability: 0.05, lower: 0.04991, upper: 0.05012 },
      { epsilon: 1, N: null, N_lower: null, N_upper: null, probability: 0, lower: 0, upper: 3e-5 },
    ),
  );
  expect(columns.map(({ heading }) => heading)).toEqual(['ε', 'N', 'interval', 'probability', 'interval']);
  expect(rows).toEqual([
    ['0.12345', '12,345', '[12,001, –]', '0.05000', '[0.04991, 0.05012]'],
    ['1', '–', '–', '0', '[0, 3.00×10⁻⁵]'],
  ]);
});

describe('LaTeX', () => {
  test.each([
    ['R&D 50% a_b #1', 'R\\&D 50\\% a\\_b \\#1'],
    ['</script>', '${<}$/script${>}$'],
    ['\\input{x}', '$\\backslash$input$\\{$x$\\}$'],
    ['3×10⁻¹²', '3${\\times}$10${}^{-12}$'],
    ['βx_N', '$\\beta x_N$'],
    ['Adélie --', "Ad\\'{e}lie -{}-"],
    ['企', '{[U+4F01]}'],
  ])('%s becomes %s', (text, latex) => expect(latexText(text)).toBe(latex));

  test('any text becomes printable ASCII', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), (text) => /^[ -~]*$/.test(latexText(text))),
      { seed: 1 },
    );
  });

  test('a long table comes in parts and loses no row', () => {
    const latex = latexTable(tableOf(...Array.from({ length: 100 }, (_, k) => ({ k }))));
    expect(latex.match(/\\begin\{table\}/g)).toHaveLength(3);
    expect(latex.match(/\d+(?= \\\\)/g).map(Number)).toEqual([...Array(100).keys()]);
  });
});

test('Markdown shows text as it is', () => {
  expect(markdownTable(tableOf({ group: 'a|b <i> *c* [d](e)\nf', N: 5 })).split('\n')).toEqual([
    'Caption',
    '',
    '| group                      |   N |',
    '| -------------------------- | --: |',
    '| a\\|b \\<i\\> \\*c\\* [d\\](e) f |   5 |',
    '',
  ]);
});

test('the terminal shows short tables, says where a long one is, and passes on no control character', () => {
  const text = terminalSummary(examplePresentation('a\u001b[2Jb'));
  expect(text).toContain('30 rows in tail.csv');
  expect(text).toContain('0.3  1.00  0.04500  [0.04477, 0.04522]');
  expect(text).toContain('Theorem 3: exponential. On a');
  expect(text).not.toContain('\u001b');
});
