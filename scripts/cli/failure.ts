import { CommanderError } from 'commander';
import { isInputError, RunError } from '../../src/support/errors.ts';
import { shownPath } from '../../src/support/paths.ts';

const diskFaults: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than allowed',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
};

/** A failure of the system in words, or null for a fault of ours, whose stack trace is then the best help. */
export function plainMessage(error: unknown): string | null {
  if (isInputError(error) || error instanceof RunError) return error.message;
  if (!(error instanceof Error && 'syscall' in error)) return null;
  const { code = '', path, message } = error as NodeJS.ErrnoException;
  return path && code in diskFaults ? `Cannot write ${shownPath(path)}: ${diskFaults[code]}.` : `${message}.`;
}

/** Prints the one message, and sets the exit status: 2 for bad input, 1 for anything else. */
export function reportFailure(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const message = plainMessage(error);
  console.error(message === null ? error : `error: ${message}`);
  process.exitCode = isInputError(error) ? 2 : 1;
}
export function warn(...warnings: string[]): void {
  for (const warning of warnings) console.error(`warning: ${warning}`);
}
