import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import { errorAt, type Place } from '../locate.ts';
import type { Origin, Path } from './origin.ts';
import { looseKey } from './schema.ts';

const hints: Record<string, string> = {
  TAB_AS_INDENT: 'Indent with spaces, not tabs.',
  BLOCK_AS_IMPLICIT_KEY: 'Put quotes around text that holds ": ", and check the indentation.',
  MULTIPLE_DOCS: 'A file holds one problem.',
};

/** Names keep their case; the keys of the schema, which are never deeper than `data.file`, do not. */
const pathKey = (path: Path, part?: 'key'): string =>
  JSON.stringify([
    part,
    ...path.map((step, depth) =>
      depth === 0 || (depth === 1 && looseKey(String(path[0])) === 'data') ? looseKey(String(step)) : step,
    ),
  ]);

/** Reads YAML or JSON. Scalars stay text, so that a variable may be called `null`, and mappings become Maps. */
export function readYaml(pasted: string, label: string): { content: unknown; locate: Origin['locate'] } {
  // Text from a web page brings no-break spaces and code fences with it.
  const text = pasted.replace(/[\u00a0\u202f]/g, ' ').replace(/^```\w*$/gm, '');
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { schema: 'failsafe', lineCounter, uniqueKeys: false, prettyErrors: false });
  const placeAt = (from: number, to = from): Place => {
    const { line, col } = lineCounter.linePos(from);
    return { place: label, position: { line, column: col }, written: text.slice(from, to) };
  };
  const [fault] = document.errors;
  if (fault) throw errorAt(placeAt(fault.pos[0]), hints[fault.code] ?? `${fault.message}.`);

  const places = new Map<string, Place>();
  const placeOf = (node: Node): Place => placeAt(node.range?.[0] ?? 0, isScalar(node) ? node.range?.[1] : undefined);

  function convert(written: unknown, path: Path, inBrackets: boolean): unknown {
    const node = isAlias(written) ? written.resolve(document) : written;
    if (isAlias(written) && !isScalar(node)) throw errorAt(placeOf(written), 'An alias may stand only for a formula.');
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return '';
    places.set(pathKey(path), placeOf(node));
    if (isSeq(node)) return node.items.map((item, index) => convert(item, [...path, index], Boolean(node.flow)));
    if (isScalar(node)) {
      const value = String(node.value ?? '');
      if (inBrackets && node.type === 'PLAIN' && value.split('(').length > value.split(')').length) {
        throw errorAt(
          placeOf(node),
          `"${value}" lacks a ")". Inside [ ] or { } a comma ends the entry, so put quotes around it.`,
        );
      }
      return path.length === 1 && node.type === 'PLAIN' && /^(null|~)$/.test(value) ? '' : value;
    }
    const entries = new Map<string, unknown>();
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw errorAt(placeOf(node), 'A key must be a name.');
      const name = String(key.value);
      if (entries.has(name)) throw errorAt(placeOf(key), `"${name}" is given twice.`);
      places.set(pathKey([...path, name], 'key'), placeOf(key));
      entries.set(name, convert(value, [...path, name], Boolean(node.flow)));
    }
    return entries;
  }

  const locate: Origin['locate'] = (path, part) =>
    path.length === 0 ? { place: label } : (places.get(pathKey(path, part)) ?? locate(path.slice(0, -1)));
  return { content: convert(document.contents, [], false), locate };
}
