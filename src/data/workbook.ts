// The sheets of an .xlsx workbook. The library is asynchronous and `defineProblem` is not, so it runs in a process of its
// own, which also keeps a vast sheet from taking this one's memory.

import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { InputError, isInputError, suggestion } from '../support/errors.ts';
import { limits } from '../support/limits.ts';
import type { TextRecord } from './records.ts';
import type { Sheet } from './sheet.ts';

const require = createRequire(import.meta.url);

export const tooLargeUnpacked = (file: string): InputError =>
  new InputError(`Unpacked, ${file} is larger than the limit of ${limits.fileBytes.toLocaleString('en-US')} bytes.`);

const unreadable = (file: string, why: string): InputError =>
  new InputError(`${file} cannot be read as an .xlsx workbook: ${why}. Save it again as .xlsx, or as "CSV UTF-8".`);

/** Stands for the value of a formula that has none yet. */
export const uncalculated = '(uncalculated)';

const formulaCell = /<c ([^>]*[^/>])>(?:<f[^>]*\/>|<f[^>]*>[^<]*<\/f>)(?:<v ?\/>|<v>([^<]*)<\/v>)?<\/c>/g;
const tallMerge = /<mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")/;

/** Makes text of what the library would read as empty or as 0: errors, and formulas that a program wrote and none ran. */
function withTextForFaults(sheet: string, wasCalculated: boolean): string {
  const isBlank =
    !wasCalculated && [...sheet.matchAll(formulaCell)].every(([, , value = '']) => ['', '0'].includes(value));
  const asText = (_: string, attributes: string): string =>
    `<c ${attributes.replace(/\bt="\w+"/, '')} t="str"><v>${uncalculated}</v></c>`;
  return (isBlank ? sheet.replace(formulaCell, asText) : sheet).replace(/(<c [^>]*\bt=)"e"/g, '$1"str"');
}

/** No more of an entry is unpacked than the archive says that it holds. */
function unpacked(bytes: Buffer, file: string): Map<string, string> {
  const { unzipSync } = require('fflate') as typeof import('fflate');
  let total = 0;
  function filter({ name, originalSize }: import('fflate').UnzipFileInfo): boolean {
    if ((total += originalSize) > limits.fileBytes) throw tooLargeUnpacked(file);
    return /\.(xml|rels)$/.test(name);
  }
  try {
    return new Map(
      Object.entries(unzipSync(bytes, { filter })).map(([name, part]) => [name, Buffer.from(part).toString()]),
    );
  } catch (error) {
    throw isInputError(error) ? error : unreadable(file, 'its zip archive is damaged');
  }
}

function prepared(parts: Map<string, string>, file: string): Uint8Array {
  const book = parts.get('xl/workbook.xml');
  if (book === undefined) throw unreadable(file, 'it is a zip archive of something else');
  const wasCalculated = !/fullCalcOnLoad="(1|true)"/.test(book);
  const entries = [...parts].map(([name, text]) => [
    name,
    Buffer.from(name.includes('worksheets/') ? withTextForFaults(text, wasCalculated) : text),
  ]);
  return (require('fflate') as typeof import('fflate')).zipSync(Object.fromEntries(entries), { level: 0 });
}

/** Takes the library's path as its argument and a workbook as its input, and prints the sheets as JSON. */
const reader = `
  const library = require(process.argv[1]);
  (library.default ?? library)(new Blob([require('node:fs').readFileSync(0)])).then(
    (sheets) => process.stdout.write(JSON.stringify(sheets)),
    (error) => process.stdout.write(JSON.stringify(String(error.message))),
  );`;

interface StoredSheet {
  sheet: string;
  /** A date is ISO text. A chart has none. */
  data?: (string | number | boolean | null)[][];
}

function storedSheets(bytes: Uint8Array, file: string): StoredSheet[] {
  const words = ['--input-type=commonjs', '--eval', reader, require.resolve('read-excel-file/universal')];
  const { stdout, status, error } = spawnSync(process.execPath, words, { input: bytes, maxBuffer: limits.fileBytes });
  if (error && (error as NodeJS.ErrnoException).code !== 'ENOBUFS') throw unreadable(file, error.message);
  if (error || status !== 0) throw unreadable(file, 'its sheets reach too far to be held in memory');
  const result = JSON.parse(stdout.toString()) as StoredSheet[] | string;
  if (typeof result === 'string') throw unreadable(file, result);
  return result;
}

function* recordsOf({ data = [] }: StoredSheet): Generator<TextRecord> {
  for (const [index, stored] of data.entries()) {
    const cells = stored.map((value) => String(value ?? '').replace(/T00:00:00\.000Z$/, ''));
    if (cells.some((cell) => cell !== '')) yield { row: index + 1, cells, stored, strayQuote: false, quoted: [] };
  }
}

/** `wanted` is a sheet's name in any case, or else its number. */
export function readWorkbook(bytes: Buffer, file: string, wanted?: string): Sheet[] {
  const parts = unpacked(bytes, file);
  const all = storedSheets(prepared(parts, file), file);
  const merged = `${file} has merged cells, whose value stands in their first row alone. Unmerge them, and fill it down.`;
  const named =
    all.find(({ sheet }) => sheet.trim().toLowerCase() === wanted?.trim().toLowerCase()) ?? all[Number(wanted) - 1];
  if (wanted !== undefined && !named) {
    throw new InputError(
      `${file} has no sheet "${wanted}". ${suggestion(
        wanted,
        all.map(({ sheet }) => sheet),
      )}`,
    );
  }
  return (named ? [named] : all).map((stored) => ({
    name: all.length > 1 ? `${file}, sheet "${stored.sheet}"` : file,
    delimiters: [''],
    caveat: [...parts.values()].some((text) => tallMerge.test(text)) ? merged : undefined,
    records: () => recordsOf(stored),
  }));
}
