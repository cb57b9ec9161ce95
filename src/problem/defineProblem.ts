import type { ProblemDefinition } from './definition.ts';
import { withDefinition } from './importDefinition.ts';
import type { Problem } from './problem.ts';
import { placeByPath } from './reading/origin.ts';
import { readProblem } from './reading/readProblem.ts';

/** Checks a problem that has the keys of a problem file. A data file's path is relative to the current folder. */
export function defineProblem(definition: ProblemDefinition): Problem {
  const problem = readProblem(definition, {
    name: 'problem',
    file: null,
    text: JSON.stringify(definition, (_, value: unknown) => (typeof value === 'function' ? String(value) : value), 2),
    folder: process.cwd(),
    locate: (path) => placeByPath('The problem', path),
  });
  return withDefinition(problem, definition);
}
