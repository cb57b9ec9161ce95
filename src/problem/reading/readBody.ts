import { resolve } from 'node:path';
import { Graph } from '../../formula/graph.ts';
import { isPi, parseDistribution } from '../../formula/parse.ts';
import { namesIn, plainName } from '../../formula/tokenize.ts';
import { createDistribution } from '../../random/createDistribution.ts';
import { isInputError } from '../../support/inputError.ts';
import { requireWithinLimit } from '../../support/limits.ts';
import { suggestion } from '../../support/suggestion.ts';
import { readGroups } from '../data/readGroups.ts';
import { errorAt, errorInFormula, located } from '../locate.ts';
import { parseBody } from '../parseBody.ts';
import type { Formula, GroupedLoss, Let, Problem, RandomVariable } from '../problem.ts';
import { createScope, letsUsedBy } from '../scope.ts';
import type { Origin, Path } from './origin.ts';
import type { Checked } from './schema.ts';
import { type Power } from '../../numerics/pow.ts';

export function formulaAt(origin: Origin, path: Path, text: string): Formula {
  const formula = { text, ...origin.locate(path) };
  located(formula, () => requireWithinLimit('formulaLength', text.length, "The formula's length"));
  return formula;
}

/** All of them, in order of use. */
function readLets(definition: Checked, origin: Origin): Let[] {
  const lets = [...(definition.let ?? [])].map(([name, text]) => ({
    name: plainName(name),
    formula: formulaAt(origin, ['let', name], text),
  }));
  return letsUsedBy(
    lets.map(({ name, formula }) => ({ ...formula, text: name })),
    lets,
  );
}

export function readRandom(definition: Checked, origin: Origin, variables: string[], power?: Power): RandomVariable[] {
  const written = [...(definition.random ?? [])];
  const graph = new Graph(power);
  const calls = written.map(([name, text]) => formulaAt(origin, ['random', name], text));
  const names = written.map(([name]) => plainName(name));
  const scope = createScope(graph, variables, names, letsUsedBy(calls, readLets(definition, origin)));
  return calls.map((call, index) =>
    located(call, (text) => {
      const { name, parameters } = parseDistribution(text, graph, scope);
      createDistribution({ name, parameters });
      return { name: names[index], distribution: { name, parameters } };
    }),
  );
}

function readData(definition: Checked, origin: Origin, variables: string[], allLets: Let[]): [GroupedLoss, string[]] {
  const { data, loss: lossText } = definition;
  if (!data) throw errorAt(origin.locate(['loss'], 'key'), '"loss" needs "data". Without data, write "pieces".');
  if (!lossText)
    throw errorAt(origin.locate(['data'], 'key'), '"data" needs a "loss": the formula to average over rows.');
  const loss = formulaAt(origin, ['loss'], lossText);
  const lets = letsUsedBy([loss], allLets);
  const headers = new Map([...(data.columns ?? [])].map(([name, header]) => [plainName(name), header]));
  const defined = new Set([...variables, ...lets.map(({ name }) => name)]);
  const uses = [...lets.map(({ formula }) => formula), loss].flatMap((formula) =>
    namesIn(formula.text).map((token) => ({ formula, ...token })),
  );
  const isColumn = (name: string): boolean => !defined.has(name) && (headers.has(name) || !isPi(name));
  const columns = [...new Set(uses.map(({ text }) => text))].filter(isColumn).sort();
  parseBody(variables, { kind: 'data', columns, lets, loss });

  const file = resolve(origin.folder, data.file.replaceAll('\\', '/'));
  try {
    const wanted = columns.map((name) => ({ name, header: headers.get(name) ?? name }));
    const { groups, skippedRows, warnings } = readGroups(file, data.groupBy, wanted);
    requireWithinLimit('pieces', groups.length, 'The number of groups');
    return [{ kind: 'data', lets, loss, columns, groups, file, skippedRows }, warnings];
  } catch (error) {
    const use = isInputError(error) && uses.find(({ text }) => 'column' in error && text === error.column);
    if (!use) throw error;
    if (headers.has(use.text)) throw errorAt(origin.locate(['data', 'columns', use.text]), error.message);
    const near = suggestion(use.text, [...defined, ...headers.keys()]);
    const message = near.startsWith('Did') ? near : error.message;
    throw errorInFormula(use.formula, use.offset, `Unknown name "${use.text}". ${message}`);
  }
}

/** The part of a definition that makes the pieces, with the warnings that reading it gave. */
export function readBody(definition: Checked, origin: Origin, variables: string[]): [Problem['body'], string[]] {
  const refuse = (key: keyof Checked, message: string): void => {
    if (definition[key] !== undefined) throw errorAt(origin.locate([key], 'key'), message);
  };
  const lets = readLets(definition, origin);
  if (definition.data || definition.loss) {
    for (const key of ['random', 'pieces', 'sampler'] as const) {
      refuse(key, `"data" and "loss" take the place of "${key}". Give one or the other.`);
    }
    return readData(definition, origin, variables, lets);
  }
  if (!definition.pieces) throw errorAt(origin.locate([]), 'A problem needs "pieces", or else "data" and "loss".');
  const random = readRandom(definition, origin, variables);
  const texts = definition.pieces.filter((piece) => typeof piece === 'string');
  if (texts.length === 0) {
    if (random.length > 0) refuse('sampler', 'Give "random" or "sampler", not both.');
    return [{ kind: 'functions', module: origin.file ?? '', random }, []];
  }
  if (texts.length < definition.pieces.length) refuse('pieces', 'The pieces must be all formulas or all functions.');
  refuse('sampler', 'A sampler serves pieces that are functions. Formulas take their noise from "random".');
  const pieces = texts.map((text, index) => formulaAt(origin, ['pieces', index], text));
  const body = { kind: 'formulas' as const, random, lets, pieces };
  parseBody(variables, body);
  return [body, []];
}
