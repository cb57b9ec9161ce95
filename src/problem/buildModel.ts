import { createDistribution } from '../random/createDistribution.ts';
import { InputError } from '../support/inputError.ts';
import { usualStep } from './functions/differences.ts';
import { FunctionPieces } from './functions/functionPieces.ts';
import { userFunctions } from './functions/userFunctions.ts';
import { definitionOf, importDefinition } from './importDefinition.ts';
import { formulaKernel, functionKernel, type Kernel } from './kernel.ts';
import { describePlace } from './locate.ts';
import type { Model, Population } from './model.ts';
import { parseBody } from './parseBody.ts';
import { Axis } from './population/axis.ts';
import { dataPopulation } from './population/dataPopulation.ts';
import { formulaPopulation } from './population/formulaPopulation.ts';
import { functionPopulation } from './population/functionPopulation.ts';
import type { FunctionBody, GroupedLoss, Problem, RandomPieces, RandomVariable } from './problem.ts';
import { independentSource, samplerSource, type Source } from './sampling/source.ts';
import { requireRoom, StratifiedSample } from './sampling/stratifiedSample.ts';
import { groupTable, outcomeTable } from './sampling/table.ts';

/** How far powers are expanded. A fit to data leaves residuals far smaller than its terms, and so cancels much more. */
const highestDegrees = { formulas: 8, data: 2 };

function modelOf(kernel: Kernel, sources: Source[], buildPopulation: () => Population): Model {
  let population: Population | undefined;
  return {
    dimension: kernel.dimension,
    pieceCount: kernel.count * sources.length,
    drawsPerObservation: sources.length > 1 ? sources.length : kernel.width,
    numbersPerObservation: sources.length * kernel.width,
    population: () => (population ??= buildPopulation()),
    requireRoom: (size) => requireRoom(kernel, sources, size),
    createSample: (size) => new StratifiedSample(kernel, sources, size, false),
    createEditableSample: (size) => new StratifiedSample(kernel, sources, size, true),
  };
}

/** Discrete noise is drawn from the table of its outcomes, so that equal observations can be evaluated once. */
function sourceOf(random: RandomVariable[]): Source {
  const distributions = random.map(({ distribution }) => createDistribution(distribution));
  return (random.length > 0 && outcomeTable(distributions)) || independentSource(distributions);
}

function formulaModel({ variables, start }: Problem, body: RandomPieces): Model {
  const { random, pieces } = body;
  const { graph, formulas } = parseBody(variables, body);
  const sources = [sourceOf(random)];
  const [kernel, separation] = formulaKernel(graph, formulas, start, sources, highestDegrees.formulas);
  const describePiece = (piece: number): string => `${describePlace(pieces[piece])}: The expectation of piece ${piece}`;
  return modelOf(kernel, sources, () =>
    formulaPopulation(kernel, graph, separation, {
      axes: random.map((variable) => new Axis(variable)),
      start,
      describePiece,
    }),
  );
}

function dataModel({ variables, start }: Problem, body: GroupedLoss): Model {
  const { loss, groups } = body;
  const { graph, formulas } = parseBody(variables, body);
  const tables = groups.map(groupTable);
  const [kernel] = formulaKernel(graph, formulas, start, tables, highestDegrees.data);
  const describeGroup = (group: number): string => `${describePlace(loss)}: The mean loss of "${groups[group].label}"`;
  return modelOf(kernel, tables, () => dataPopulation(kernel, tables, describeGroup));
}

async function functionModel(problem: Problem, { module, random }: FunctionBody): Promise<Model> {
  const definition = module === '' ? definitionOf(problem) : await importDefinition(module);
  if (!definition)
    throw new InputError('A copy of a problem loses its functions. Pass the object that defineProblem gave.');
  const functions = userFunctions(definition);
  const source = functions.sampler ? samplerSource(functions.sampler) : sourceOf(random);
  const { variables, start, name } = problem;
  const remainder = new FunctionPieces(functions.pieces, source.width, usualStep);
  const kernel = functionKernel(remainder, variables.length, functions.pieces.length, source.width);
  const describePiece = (piece: number): string => `${name}: The expectation of piece ${piece}`;
  return modelOf(kernel, [source], () =>
    functionPopulation(kernel, functions, source, {
      axes: random.map((variable) => new Axis(variable)),
      start,
      describePiece,
    }),
  );
}

/** Makes a problem ready to sample and to solve. */
export async function buildModel(problem: Problem): Promise<Model> {
  const { body } = problem;
  if (body.kind === 'functions') return functionModel(problem, body);
  return body.kind === 'data' ? dataModel(problem, body) : formulaModel(problem, body);
}
