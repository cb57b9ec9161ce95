import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../support/packageRoot.ts';

const folder = join(packageRoot, 'experiments', 'problems');

/** Each built-in problem's file, by name. */
export function builtIns(): Map<string, string> {
  const files = readdirSync(folder).filter((file) => file.endsWith('.yaml'));
  return new Map(files.map((file) => [file.slice(0, -'.yaml'.length), join(folder, file)] as const).sort());
}
