import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'csv-parse/sync';
import type { ReportedRun } from '../../src/output/report/report.ts';
import type { Cell, Figure, Presentation, Table } from '../../src/output/result.ts';
import { readText } from '../../src/problem/decodeText.ts';
import { InputError } from '../../src/support/inputError.ts';
import { shownPath } from '../userPath.ts';
import { manifestFile, unfinishedFile } from './layout.ts';
import type { Manifest } from './manifest.ts';
import { readJson, readManifest } from './readManifest.ts';

/** Text that no double prints as, such as 1e-400, stays text. */
function cellOf(text: string): Cell {
  if (text === '') return null;
  if (text === 'true' || text === 'false') return text === 'true';
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

function readRows(file: string, columns: readonly string[]): Table['rows'] {
  const text = readText(file);
  let records: string[][] = [];
  try {
    records = parse(text, { skip_empty_lines: true });
  } catch {
    // It is refused below, for want of a header.
  }
  if (!isDeepStrictEqual(records[0], columns)) {
    throw new InputError(
      `${shownPath(file)} is no longer as saa-lab wrote it. Run the experiment again to restore it.`,
    );
  }
  return records.slice(1).map((cells) => Object.fromEntries(columns.map((name, at) => [name, cellOf(cells[at])])));
}

export function readPresentation(folder: string, { results, shard }: Manifest): Presentation {
  if (results === null) {
    const holds = shard ? `shard ${shard.index}/${shard.count}` : 'no results';
    throw new InputError(`${shownPath(folder)} holds only ${holds}. Join the shards with merge first.`);
  }
  return {
    ...results,
    tables: results.tables.map((table) => ({
      ...table,
      rows: readRows(join(folder, `${table.name}.csv`), table.columns),
    })),
    figures: results.figures.map((figure) => ({
      ...figure,
      spec: readJson(join(folder, `${figure.name}.vl.json`)) as Figure['spec'],
    })),
  };
}

/** The manifest of a folder whose run has finished. */
export function finishedManifest(folder: string): Manifest {
  if (existsSync(manifestFile(folder))) return readManifest(manifestFile(folder));
  const shown = shownPath(folder);
  if (existsSync(unfinishedFile(folder))) {
    throw new InputError(`The run in ${shown} has not finished. Give its command again to carry on.`);
  }
  throw new InputError(
    existsSync(folder) ? `${shown} is not a result folder: it has no manifest.json.` : `There is no folder ${shown}.`,
  );
}

export function readRun(folder: string): ReportedRun {
  const manifest = finishedManifest(folder);
  const { experiment, problem, command } = manifest;
  return { experiment, problem, command, presentation: readPresentation(folder, manifest) };
}
