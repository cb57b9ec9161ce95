import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format } from 'node:util';
import { vi } from 'vitest';
import { reportFailure } from '../../scripts/cli/failure.ts';
import { program } from '../../scripts/cli/program.ts';

/** Runs the command line in this process, as if typed in `folder`. The words are separated by spaces. */
export async function runCli(folder: string, line: string) {
  const output = { stdout: '', stderr: '' };
  const spies = [
    vi.spyOn(process, 'cwd').mockReturnValue(folder),
    vi.spyOn(console, 'log').mockImplementation((...parts) => (output.stdout += `${format(...parts)}\n`)),
    vi.spyOn(console, 'error').mockImplementation((...parts) => (output.stderr += `${format(...parts)}\n`)),
    vi.spyOn(process.stderr, 'write').mockImplementation((text) => !!(output.stderr += text)),
  ];
  try {
    await program().parseAsync(line.split(' '), { from: 'user' }).catch(reportFailure);
    return { ...output, status: process.exitCode ?? 0 };
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}

/** The text of each file in a folder whose name matches. */
export function filesIn(folder: string, pattern = /\.csv$/): Record<string, string> {
  const names = readdirSync(folder).filter((name) => pattern.test(name));
  if (names.length === 0) throw new Error(`No file in ${folder} matches ${pattern}.`);
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}
