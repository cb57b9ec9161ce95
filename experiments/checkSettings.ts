import { InputError } from '../src/support/inputError.ts';
import { type limits, requireWithinLimit } from '../src/support/limits.ts';
import { suggestion } from '../src/support/suggestion.ts';
import type { Context, Experiment, Settings } from './experiment.ts';

export const defaultSettings = { seed: '1', confidence: 0.95 };

function refuse(name: string, wanted: string, value: unknown): never {
  const shown = typeof value === 'string' ? `"${value}"` : String(value);
  throw new InputError(`--${name} needs ${wanted}, not ${shown}.`);
}

/** A whole number from `least` up to one of the limits. */
export function checkCount(name: string, value: unknown, limit: keyof typeof limits, least = 1): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < least) {
    refuse(name, `a whole number of ${least} or more`, value);
  }
  requireWithinLimit(limit, value, `--${name}`);
  return value;
}

function checkBetween(name: string, value: unknown, low: number, high: number, wanted: string): number {
  return typeof value === 'number' && value > low && value < high ? value : refuse(name, wanted, value);
}

function checkList(name: string, value: unknown, check: (entry: unknown) => number): number[] {
  if (typeof value === 'number') return [check(value)];
  if (!Array.isArray(value)) refuse(name, 'a list of numbers', value);
  if (value.length === 0) refuse(name, 'at least one number', 'nothing');
  requireWithinLimit('gridLength', value.length, `The length of --${name}`);
  return Array.from(value, check);
}

function checkGrid(name: string, value: unknown, check: (entry: unknown) => number): number[] {
  return [...new Set(checkList(name, value, check))].sort((left, right) => left - right);
}

function checkSeed(value: unknown): string {
  if (Number.isSafeInteger(value)) return String(value);
  return typeof value === 'string' && value.trim() !== '' ? value.trim() : refuse('seed', 'a word or digits', value);
}

/** For each setting, a function that returns it in its normal form or throws an InputError. */
export const settingChecks: { [Name in keyof Required<Settings>]: (value: unknown) => Required<Settings>[Name] } = {
  sizes: (value) => checkGrid('sizes', value, (size) => checkCount('sizes', size, 'size')),
  replications: (value) => checkCount('replications', value, 'replications'),
  epsilon: (value) =>
    checkGrid('epsilon', value, (entry) => checkBetween('epsilon', entry, 0, Infinity, 'a distance above 0')),
  seed: checkSeed,
  confidence: (value) => checkBetween('confidence', value, 0, 1, 'a level between 0 and 1, such as 0.95'),
  size: (value) => checkCount('size', value, 'size'),
  start: (value) =>
    checkList('start', value, (entry) => checkBetween('start', entry, -Infinity, Infinity, 'finite numbers')),
  digits: (value) => checkCount('digits', value, 'digits'),
  depth: (value) => checkBetween('depth', value, 0, 1, 'a probability between 0 and 1, such as 1e-20'),
  alpha: (value) => checkBetween('alpha', value, 0, 1, 'a probability between 0 and 1, such as 0.05'),
};

/** The settings in their normal form and order, with the defaults that all experiments share. */
export function checkSettings(experiment: Experiment<unknown>, given: object): Context['settings'] {
  const names = Object.keys(settingChecks) as (keyof Settings)[];
  const values = new Map(Object.entries(given).filter(([, value]) => value !== undefined));
  for (const [name, value] of values) {
    if (!Object.hasOwn(settingChecks, name))
      throw new InputError(`Unknown setting "${name}". ${suggestion(name, names)}`);
    const isDefault = Object.entries(defaultSettings).some((entry) => entry[0] === name && entry[1] === value);
    if (!isDefault && !experiment.accepts.some((accepted) => accepted === name)) {
      const flags = experiment.accepts.map((accepted) => `--${accepted}`).join(', ');
      throw new InputError(`--${name} does not apply to ${experiment.name}, which takes ${flags}.`);
    }
  }
  const checked = names.filter((name) => values.has(name)).map((name) => [name, settingChecks[name](values.get(name))]);
  return { ...defaultSettings, ...Object.fromEntries(checked) };
}

export function requireStartFits(start: readonly number[] | undefined, variables: readonly string[]): void {
  if (start === undefined || start.length === variables.length) return;
  const names = `${variables.slice(0, 10).join(', ')}${variables.length > 10 ? ', …' : ''}`;
  throw new InputError(
    `--start needs one number for each variable (${names}): ${variables.length}, not ${start.length}.`,
  );
}
