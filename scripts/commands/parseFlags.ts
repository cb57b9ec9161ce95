import { checkCount } from '../../experiments/checkSettings.ts';
import type { Settings } from '../../experiments/experiment.ts';
import type { Shard } from '../../src/simulation/engine/job.ts';
import { InputError } from '../../src/support/inputError.ts';
import { requireWithinLimit } from '../../src/support/limits.ts';
import type { Flags } from './flags.ts';

const decimal = /^[+-]?(\d+(_\d+)*\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function parseNumber(name: string, typed: string): number {
  const text = typed.trim().replaceAll('−', '-');
  if (decimal.test(text)) return Number(text.replaceAll('_', ''));
  const hint =
    /^\d{1,3}(,\d{3})+$/.test(text) && !text.startsWith('0')
      ? `Write ${text.replaceAll(',', '')}.`
      : 'Write numbers as 200, 0.05 or 1e5.';
  throw new InputError(`--${name} needs a number, not "${typed}". ${hint}`);
}

export function parseCount(name: string, text: string, limit: Parameters<typeof checkCount>[2]): number {
  return checkCount(name, parseNumber(name, text), limit);
}

function parseRange(name: string, text: string): number[] {
  const parts = text.split(':');
  const [first, last, step] = parts.length === 3 ? parts.map((part) => parseNumber(name, part)) : [];
  // Rounding must neither lose the last value nor turn 0.3 into 0.30000000000000004.
  const length = Math.floor((last - first) / step + 1e-9) + 1;
  // A range of one value is most likely first:step:last, as MATLAB and Julia write it.
  if (!(step > 0 && length > 1)) {
    throw new InputError(`--${name} needs a rising range as first:last:step, such as 20:200:20, not "${text}".`);
  }
  requireWithinLimit('gridLength', length, `The length of --${name}`);
  return Array.from({ length }, (_, index) => Number((first + index * step).toPrecision(15)));
}

export function splitList(name: string, text: string): string[] {
  const entries = text.split(',').map((entry) => entry.trim());
  if (entries.includes(''))
    throw new InputError(`--${name} has an empty entry in "${text}". Write a list without spaces.`);
  return entries;
}

function parseGrid(name: string, text: string): number[] {
  return splitList(name, text).flatMap((entry) => {
    // It is the tail of 1,000 or of 0,05, which would otherwise be read as a number of its own.
    if (/^0\d/.test(entry)) {
      throw new InputError(`--${name} reads "${text}" as a list. Write numbers without commas, as 1000 or 0.05.`);
    }
    return entry.includes(':') ? parseRange(name, entry) : parseNumber(name, entry);
  });
}

const settingParsers: { [Name in keyof Required<Settings>]: (name: string, text: string) => Settings[Name] } = {
  sizes: parseGrid,
  replications: parseNumber,
  epsilon: parseGrid,
  seed: (_name, text) => text,
  confidence: parseNumber,
  size: parseNumber,
  start: (name, text) => splitList(name, text).map((entry) => parseNumber(name, entry)),
  digits: parseNumber,
  depth: parseNumber,
  alpha: parseNumber,
};

/** The settings among the flags, read but not yet checked. */
export function parseSettings(flags: Flags): Settings {
  return Object.fromEntries(
    Object.entries(settingParsers).flatMap(([name, parse]) => {
      const text = flags[name as keyof Settings];
      return text === undefined ? [] : [[name, parse(name, text)]];
    }),
  );
}

export function parseShard(text: string): Shard {
  const [index, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(index >= 1 && index <= count)) {
    throw new InputError(`--shard needs i/n with i from 1 to n, such as 3/16, not "${text}".`);
  }
  requireWithinLimit('shards', count, 'The number of shards');
  return { index, count };
}
