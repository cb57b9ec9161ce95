import type { Ingredients } from '../problem/bodies/bodyKind.ts';
import { kindOf } from '../problem/bodies/kinds.ts';
import type { Problem } from '../problem/problem.ts';
import { createDistribution } from '../random/families.ts';
import { samplerSource, type Source, sourceOf, tableSource } from '../random/sources.ts';
import { formulaKernel, functionKernel, type Kernel, oneObservation } from './kernel.ts';
import type { Model, Population } from './model.ts';
import { Axis } from '../random/axis.ts';
import { populationOfGroups, populationOfSampler, populationOfVariables } from './population/population.ts';
import { requireRoom, StratifiedSample } from './sample/sample.ts';

/** How far powers are expanded. A fit to data leaves residuals far smaller than its terms, and so cancels much more. */
const highestDegree = { variables: 8, groups: 2 };

/** The sources of the observations, and the way to the true expectations, for each law of the noise. */
function lawOf(
  problem: Problem,
  noise: Ingredients['noise'],
): { sources: Source[]; population(kernel: Kernel): Population } {
  const describe = (piece: number): { place: string; name: string } => kindOf(problem).describePiece(problem, piece);
  if ('groups' in noise) {
    const sources = noise.groups.map(({ columns }) => tableSource(columns));
    const describeGroup = (group: number): string => `${describe(group).place}: ${describe(group).name}`;
    return { sources, population: (kernel) => populationOfGroups(kernel, sources, describeGroup) };
  }
  if ('sampler' in noise) {
    const source = samplerSource(noise.sampler);
    return { sources: [source], population: (kernel) => populationOfSampler(kernel, source) };
  }
  const axes = noise.variables.map((variable) => new Axis(variable));
  const describePiece = (piece: number): string => `${describe(piece).place}: The expectation of piece ${piece}`;
  return {
    sources: [sourceOf(axes.map(({ distribution }) => distribution))],
    population: (kernel) => populationOfVariables(kernel, { axes, start: problem.start, describePiece }),
  };
}

/** Makes a problem ready to sample and to solve. */
export async function buildModel(problem: Problem): Promise<Model> {
  const { integrand, noise } = await kindOf(problem).ingredients(problem);
  const law = lawOf(problem, noise);
  const { sources } = law;
  const kernel =
    'functions' in integrand
      ? functionKernel(integrand.functions, problem.start.length, sources[0].width)
      : formulaKernel(integrand, problem.start, sources, highestDegree['groups' in noise ? 'groups' : 'variables']);

  let population: Population | undefined;
  return {
    dimension: kernel.dimension,
    pieceCount: kernel.count * sources.length,
    drawsPerObservation: sources.length > 1 ? sources.length : kernel.width,
    numbersPerObservation: sources.length * kernel.width,
    groupCount: sources.length,
    distributions:
      'variables' in noise && kernel.separation
        ? noise.variables.map(({ distribution }) => createDistribution(distribution))
        : null,
    piecesAt(observation) {
      const { pieces, moveTo } = oneObservation(kernel);
      moveTo(observation);
      return pieces;
    },
    population: () => (population ??= law.population(kernel)),
    requireRoom: (size) => requireRoom(kernel, sources, size),
    createSample: (size) => new StratifiedSample(kernel, sources, size, false),
    createEditableSample: (size) => new StratifiedSample(kernel, sources, size, true),
  };
}
