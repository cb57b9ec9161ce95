// The sheets of an .xlsx workbook. The library is asynchronous and `defineProblem` is not, so it runs in a process of its
// own, which also keeps a vast sheet from taking this one's memory.

import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { InputError, suggestion } from '../support/errors.ts';
import { limits } from '../support/limits.ts';
import type { TextRecord } from './records.ts';
import type { Sheet } from './sheet.ts';

const require = createRequire(import.meta.url);

export const tooLargeUnpacked = (file: string): InputError =>
  new InputError(`Unpacked, ${file} is larger than the limit of ${limits.fileBytes.toLocaleString('en-US')} bytes.`);

const unreadable = (file: string, why: string): InputError =>
  new InputError(`${file} cannot be read as an .xlsx workbook: ${why}. Save it again as .xlsx, or as "CSV UTF-8".`);

/** The library unpacks no more of an entry than the archive says that it holds. */
function requireModestWorkbook(bytes: Buffer, file: string): void {
  const { unzipSync } = require('fflate') as typeof import('fflate');
  const entries: import('fflate').UnzipFileInfo[] = [];
  try {
    unzipSync(bytes, { filter: (entry) => entries.push(entry) < 0 });
  } catch {
    throw unreadable(file, 'its zip archive is damaged');
  }
  if (!entries.some(({ name }) => name === 'xl/workbook.xml'))
    throw unreadable(file, 'it is a zip archive of something else');
  if (entries.reduce((total, { originalSize }) => total + originalSize, 0) > limits.fileBytes)
    throw tooLargeUnpacked(file);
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
  /** An error such as #DIV/0! is null, and a date is ISO text. */
  data: (string | number | boolean | null)[][];
}

function storedSheets(bytes: Buffer, file: string): StoredSheet[] {
  const words = ['--input-type=commonjs', '--eval', reader, require.resolve('read-excel-file/universal')];
  const { stdout, status, error } = spawnSync(process.execPath, words, { input: bytes, maxBuffer: limits.fileBytes });
  if (error && (error as NodeJS.ErrnoException).code !== 'ENOBUFS') throw unreadable(file, error.message);
  if (error || status !== 0) throw unreadable(file, 'its sheets reach too far to be held in memory');
  const result = JSON.parse(stdout.toString()) as StoredSheet[] | string;
  if (typeof result === 'string') throw unreadable(file, result);
  return result;
}

function* recordsOf({ data }: StoredSheet): Generator<TextRecord> {
  for (const [index, stored] of data.entries()) {
    const cells = stored.map((value) => String(value ?? '').replace(/T00:00:00\.000Z$/, ''));
    if (cells.some((cell) => cell !== '')) yield { row: index + 1, cells, stored, strayQuote: false, quoted: [] };
  }
}

/** `wanted` is a sheet's name in any case, or else its number. */
export function readWorkbook(bytes: Buffer, file: string, wanted?: string): Sheet[] {
  requireModestWorkbook(bytes, file);
  const all = storedSheets(bytes, file);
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
    records: () => recordsOf(stored),
  }));
}
