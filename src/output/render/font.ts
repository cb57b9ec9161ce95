import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Font, openSync } from 'fontkit';

export const fontFamily = 'DejaVu Sans';

/** The one font of every figure. It comes with the package, so that no system font is needed. */
export const fontFile: string = createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');

export const font = openSync(fontFile) as Font;

// fontkit cuts a font down for PDF, which needs only the outlines. A browser also demands the tables made here.
// They are laid out in the OpenType specification.

type Tables = Map<string, Buffer>;

function integers(bytes: 2 | 4, ...values: number[]): Buffer {
  const buffer = Buffer.alloc(bytes * values.length);
  values.forEach((value, index) => buffer.writeUIntBE(value, bytes * index, bytes));
  return buffer;
}

function readTables(file: Buffer): Tables {
  const entries = Array.from({ length: file.readUInt16BE(4) }, (_, index): [string, Buffer] => {
    const entry = file.subarray(12 + 16 * index);
    const offset = entry.readUInt32BE(8);
    return [entry.toString('latin1', 0, 4), file.subarray(offset, offset + entry.readUInt32BE(12))];
  });
  return new Map(entries);
}

function writeTables(tables: Tables): Buffer {
  const power = Math.floor(Math.log2(tables.size));
  const directory = [integers(2, 1, 0, tables.size, 16 * 2 ** power, power, 16 * (tables.size - 2 ** power))];
  const bodies: Buffer[] = [];
  let offset = 12 + 16 * tables.size;
  for (const [tag, table] of [...tables].sort(([left], [right]) => (left < right ? -1 : 1))) {
    const padded = Buffer.concat([table], 4 * Math.ceil(table.length / 4));
    let checksum = 0;
    for (let index = 0; index < padded.length; index += 4) checksum = (checksum + padded.readUInt32BE(index)) >>> 0;
    directory.push(Buffer.from(tag), integers(4, checksum, offset, table.length));
    bodies.push(padded);
    offset += padded.length;
  }
  return Buffer.concat([...directory, ...bodies]);
}

/** One Unicode subtable of format 12, with a range for each character. */
function characterMap(glyphs: { codePoint: number; id: number }[]): Buffer {
  return Buffer.concat([
    integers(2, 0, 1, 3, 10, 0, 12, 12, 0),
    integers(4, 16 + 12 * glyphs.length, 0, glyphs.length),
    ...glyphs.map(({ codePoint, id }) => integers(4, codePoint, codePoint, id)),
  ]);
}

/** Names 0 to 6, in American English. */
function nameTable(): Buffer {
  const { copyright, familyName, subfamilyName, postscriptName, fullName } = font;
  const names = [copyright, familyName, subfamilyName, postscriptName, fullName, 'Version 1.0', postscriptName];
  const texts = names.map((name) => Buffer.from(name ?? '', 'utf16le').swap16());
  const records = texts.map((text, id) =>
    integers(2, 3, 1, 0x409, id, text.length, Buffer.concat(texts.slice(0, id)).length),
  );
  return Buffer.concat([integers(2, 0, names.length, 6 + 12 * names.length), ...records, ...texts]);
}

const metrics = [...readTables(readFileSync(fontFile))].filter(([tag]) => tag === 'OS/2');
/** Version 3 names no glyphs. */
const postScriptTable = Buffer.concat([integers(2, 3, 0)], 32);

/** A CSS rule that holds the glyphs of `text` and no others: about 15 kB, where the whole font takes 1 MB. */
export function webFont(text: string): string {
  const subset = font.createSubset();
  const glyphs = [...new Set(text)]
    .map((character) => Number(character.codePointAt(0)))
    .filter((codePoint) => font.hasGlyphForCodePoint(codePoint))
    .sort((left, right) => left - right)
    .map((codePoint) => ({ codePoint, id: Number(subset.includeGlyph(font.glyphForCodePoint(codePoint))) }));
  const tables = new Map([...readTables(Buffer.from(subset.encode())), ...metrics])
    .set('cmap', characterMap(glyphs))
    .set('name', nameTable())
    .set('post', postScriptTable);
  return `@font-face{font-family:"${fontFamily}";src:url(data:font/ttf;base64,${writeTables(tables).toString('base64')})}`;
}
