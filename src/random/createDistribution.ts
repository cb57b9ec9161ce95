import { InputError } from '../support/inputError.ts';
import { suggestion } from '../support/suggestion.ts';
import type { Distribution, DistributionCall } from './distribution.ts';
import { families } from './families.ts';

/** Checks a call such as normal(0, 1), whose name may be in any case, and makes the distribution. */
export function createDistribution(call: DistributionCall): Distribution {
  const known = Object.keys(families);
  const name = known.find((candidate) => candidate.toLowerCase() === call.name.toLowerCase());
  if (name === undefined) throw new InputError(`Unknown distribution "${call.name}". ${suggestion(call.name, known)}`);

  const family = families[name];
  const names = Object.keys(family.parameters);
  const usage = `${name}(${names.join(', ')})`;
  if (call.parameters.length !== names.length) {
    const expected = names.length === 1 ? '1 parameter' : `${names.length} parameters`;
    throw new InputError(`${usage} takes ${expected}, not ${call.parameters.length}.`);
  }

  const parameters = Object.fromEntries(names.map((parameter, i) => [parameter, call.parameters[i]]));
  for (const [parameter, domain] of Object.entries(family.parameters)) {
    const value = parameters[parameter];
    const written = Array.isArray(value) ? `[${value.join(', ')}]` : value;
    if (!domain.holds(value))
      throw new InputError(`In ${usage}, ${parameter} must be ${domain.description}, not ${written}.`);
  }
  const conflict = family.conflict?.(parameters);
  if (conflict) throw new InputError(`In ${usage}, ${conflict}.`);
  return family.create(parameters);
}
