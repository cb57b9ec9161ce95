import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { reportPage } from '../../src/output/report/report.ts';
import { requireFolderPath, stageFile } from '../../src/runtime/files.ts';
import { readRun } from '../../src/runtime/storedRun.ts';
import { InputError } from '../../src/support/errors.ts';
import { shownPath, userPath } from '../../src/support/paths.ts';
import type { Flags } from './flags.ts';
import { typedFolders } from './folderFlags.ts';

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

export async function runReport(words: string[], flags: Flags): Promise<void> {
  const file = userPath(flags.out ?? 'report.html');
  requireReplaceable(file, flags.force);
  const page = await reportPage([...new Set(typedFolders(words))].map(readRun));
  mkdirSync(dirname(file), { recursive: true });
  stageFile(file, page, dirname(file))();
  console.log(`The report is in ${shownPath(file)}`);
}
