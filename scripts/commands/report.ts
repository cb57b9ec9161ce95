import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { reportPage } from '../../src/output/report/report.ts';
import { stageFile } from '../../src/simulation/storage/stageFile.ts';
import { InputError } from '../../src/support/inputError.ts';
import { readRun } from '../folders/readRun.ts';
import { requireFolderPath } from '../folders/requireWritable.ts';
import { shownPath, userPath } from '../userPath.ts';
import type { Flags } from './flags.ts';

const reportMark = '<meta name="generator" content="saa-lab';

function requireReplaceable(file: string, force = false): void {
  if (!existsSync(file)) return requireFolderPath(dirname(file));
  if (statSync(file).isDirectory()) {
    throw new InputError(`${shownPath(file)} is a folder. --out needs the name of the page, such as report.html.`);
  }
  if (force || readFileSync(file).includes(reportMark)) return;
  throw new InputError(
    `${shownPath(file)} is not a saa-lab report. Choose another --out, or add --force to replace it.`,
  );
}

/** A pattern such as results/* also matches the README and an earlier report. */
function isPlainFile(path: string): boolean {
  return existsSync(path) && !statSync(path).isDirectory();
}

export async function runReport(typedFolders: string[], flags: Flags): Promise<void> {
  const file = userPath(flags.out ?? 'report.html');
  requireReplaceable(file, flags.force);
  const paths = [...new Set(typedFolders.map(userPath))];
  const folders = paths.filter((path) => !isPlainFile(path));
  if (folders.length === 0) throw new InputError(`report needs result folders, and ${shownPath(paths[0])} is a file.`);
  const page = await reportPage(folders.map(readRun));
  for (const path of paths.filter(isPlainFile))
    console.error(`warning: Left out ${shownPath(path)}, which is not a folder.`);
  mkdirSync(dirname(file), { recursive: true });
  stageFile(file, page, dirname(file))();
  console.log(`The report is in ${shownPath(file)}`);
}
