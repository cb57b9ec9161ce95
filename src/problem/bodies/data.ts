// A loss and a table. Each group of rows is one piece: the mean of the loss over its rows.

import { resolve } from 'node:path';
import { sum } from 'simple-statistics';
import { type Group, readGroups } from '../../data/groups.ts';
import { isPi } from '../../formula/parse.ts';
import { namesIn, plainName, type Token } from '../../formula/tokenize.ts';
import { formatCount, listed } from '../../output/format.ts';
import { isInputError, suggestion } from '../../support/errors.ts';
import { describePlace, errorAt, errorInFormula, type Formula, formulaAt, type Origin } from '../place.ts';
import type { Body } from '../problem.ts';
import { letsUsedBy, parseAll, readLets, unusedNames } from '../scope.ts';
import { type BodyKind, mostListed, refuseKey, spelledLets, spelling } from './bodyKind.ts';

interface DataBody extends Body {
  loss: Formula;
  /** The names by which the formulas know `Group.columns`. */
  columns: string[];
  groups: Group[];
  skippedRows: number;
}

/** Each place at which a formula uses a name. */
type Use = Token & { formula: Formula };

/** A column that the table lacks is most likely a slip in a formula or in `columns`, so the error points there. */
function placedError(
  error: unknown,
  uses: Use[],
  names: string[],
  headers: Map<string, string>,
  origin: Origin,
): unknown {
  const use = isInputError(error) && uses.find(({ text }) => 'column' in error && text === error.column);
  if (!use) return error;
  if (headers.has(use.text)) return errorAt(origin.locate(['data', 'columns', use.text]), error.message);
  const near = suggestion(use.text, [...names, ...headers.keys()]);
  const message = near.startsWith('Did') ? near : error.message;
  return errorInFormula(use.formula, use.offset, `Unknown name "${use.text}". ${message}`);
}

export const dataKind: BodyKind<DataBody> = {
  matches: ({ data, loss }) => Boolean(data || loss),

  read(reading) {
    const { definition, origin, variables } = reading;
    const { data, loss: lossText } = definition;
    const allLets = readLets(definition, origin);
    for (const key of ['random', 'pieces', 'sampler'] as const) {
      refuseKey(reading, key, `"data" and "loss" take the place of "${key}". Give one or the other.`);
    }
    if (!data) throw errorAt(origin.locate(['loss'], 'key'), '"loss" needs "data". Without data, write "pieces".');
    if (!lossText) {
      throw errorAt(origin.locate(['data'], 'key'), '"data" needs a "loss": the formula to average over rows.');
    }
    const loss = formulaAt(origin, ['loss'], lossText);
    const lets = letsUsedBy([loss], allLets);

    // Any name that is not defined is a column.
    const headers = new Map([...(data.columns ?? [])].map(([name, header]) => [plainName(name), header]));
    const defined = new Set([...variables, ...lets.map(({ name }) => name)]);
    const uses = [...lets.map(({ formula }) => formula), loss].flatMap((formula) =>
      namesIn(formula.text).map((token) => ({ formula, ...token })),
    );
    const isColumn = (name: string): boolean => !defined.has(name) && (headers.has(name) || !isPi(name));
    const columns = [...new Set(uses.map(({ text }) => text))].filter(isColumn).sort();
    const unused = unusedNames(parseAll([loss], variables, columns, lets), variables, [], origin);

    try {
      const file = resolve(origin.folder, data.file.replaceAll('\\', '/'));
      const wanted = columns.map((name) => ({ name, header: headers.get(name) ?? name }));
      const { groups, skippedRows, warnings } = readGroups(file, data.groupBy, wanted);
      return {
        body: { kind: 'data', lets, random: [], loss, columns, groups, skippedRows },
        pieceNames: groups.map(({ label }) => label),
        warnings: [...warnings, ...unused],
      };
    } catch (error) {
      throw placedError(error, uses, [...defined], headers, origin);
    }
  },

  identity: ({ lets, loss, columns, groups }) => [
    spelledLets(lets),
    [spelling(loss), columns, groups.map((group) => group.columns[0]?.length)],
    ...groups.flatMap((group) => group.columns),
  ],

  ingredients: async ({ body: { loss, columns, lets, groups }, variables }) => ({
    integrand: parseAll([loss], variables, columns, lets),
    noise: { groups },
  }),

  describePiece: ({ body }, piece) => ({
    place: describePlace(body.loss),
    name: `The mean loss of "${body.groups[piece].label}"`,
  }),

  describeNoise({ groups, columns, skippedRows }) {
    const sizes = groups.map((group) => group.columns[0]?.length ?? 0);
    return [
      ['Rows', `${formatCount(sum(sizes))} used, ${formatCount(skippedRows)} skipped`],
      [
        'Groups',
        listed(
          groups.map(({ label }, group) => `${label} (${formatCount(sizes[group])})`),
          mostListed,
        ),
      ],
      ['Columns', listed(columns, mostListed)],
    ];
  },
};
