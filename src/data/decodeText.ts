import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { InputError } from '../support/errors.ts';
import { requireWithinLimit } from '../support/limits.ts';

/** The UTF-32 marks come first, because one of them begins with a UTF-16 mark. */
const byteOrderMarks = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be' } as const;

const binaryFormats = {
  '504b0304': 'a spreadsheet or a zip archive',
  d0cf11e0: 'an Excel workbook of the old kind, or one with a password',
  '1f8b': 'compressed with gzip',
} as const;

const readFailures: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission is denied',
};

/** The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with no byte-order mark and with \n line ends. */
export const readText = (file: string): string => textOf(readBytes(file), basename(file));

export function textOf(bytes: Buffer, name: string): string {
  const format = bySignature(bytes, binaryFormats);
  const text = format === undefined ? decodeText(bytes) : '';
  if (format !== undefined || text.includes('\0')) {
    throw new InputError(`${name} is ${format ?? 'binary'}, not text. Save it as plain text (a table as "CSV UTF-8").`);
  }
  // DOS programs end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/^\ufeff+/, '').replace(/\r\r?\n|\r/g, '\n');
}

export function readBytes(file: string): Buffer {
  try {
    const status = statSync(file);
    if (!status.isFile()) {
      throw new InputError(`Cannot read ${file}: it is ${status.isDirectory() ? 'a folder' : 'not a regular file'}.`);
    }
    requireWithinLimit('fileBytes', status.size, `The size of ${basename(file)} in bytes`);
    return readFileSync(file);
  } catch (error) {
    if (!(error instanceof Error && 'code' in error)) throw error;
    throw new InputError(`Cannot read ${file}: ${readFailures[String(error.code)] ?? error.message}.`);
  }
}

function decodeText(bytes: Buffer): string {
  const wide = bySignature(bytes, byteOrderMarks) ?? unmarkedUtf16(bytes);
  if (wide !== undefined) return convert(bytes, wide);
  if (isUtf8(bytes)) return bytes.toString();
  // Run by run, because a file joined from two sources can spell one name in both encodings.
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (characters) => {
    const run = Buffer.from(characters, 'latin1');
    return isUtf8(run) ? run.toString() : convert(run, 'windows-1252');
  });
}

export function bySignature<Name>(bytes: Buffer, signatures: Record<string, Name>): Name | undefined {
  const opening = bytes.toString('hex', 0, 4);
  return Object.entries(signatures).find(([signature]) => opening.startsWith(signature))?.[1];
}

/** Text that is mostly ASCII has, in UTF-16, a zero in most of its odd bytes or in most of its even ones. */
function unmarkedUtf16(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const opening = bytes.subarray(0, 1024);
  const mostlyZero = (parity: number): boolean =>
    opening.filter((byte, index) => byte === 0 && index % 2 === parity).length > opening.length / 4;
  if (mostlyZero(1)) return 'utf-16le';
  return mostlyZero(0) ? 'utf-16be' : undefined;
}

let iconv: typeof import('iconv-lite') | undefined;

/** Node's own Windows-1252 decoder garbles €. The library is loaded only for the files that need it. */
function convert(bytes: Buffer, encoding: string): string {
  iconv ??= createRequire(import.meta.url)('iconv-lite') as typeof import('iconv-lite');
  return iconv.decode(bytes, encoding);
}
