import type { Command } from 'commander';
import { InputError } from '../../src/support/inputError.ts';
import { isRunByNpm } from '../userPath.ts';

/**
 * Without `--`, npm takes the flags for itself and leaves them in its environment. The name of the experiment is
 * recovered. Other flags are refused, since npm parts most of them from their values.
 */
export function recoverEatenFlags(command: Command): void {
  // Only the script that npm ran counts, not a process that inherited its environment.
  if (!isRunByNpm() || !process.env.npm_lifecycle_script?.includes('cli.ts')) return;
  for (const name of command.options.map((option) => option.name())) {
    const value = process.env[`npm_config_${name}`];
    if (!value || command.getOptionValue(name) !== undefined) continue;
    if (name === command.registeredArguments[0]?.name()) {
      if (value !== 'true') command.setOptionValue(name, value);
      continue;
    }
    const script = process.env.npm_lifecycle_event;
    throw new InputError(`npm kept --${name} for itself. Put -- before the flags: npm run ${script} -- --${name} …`);
  }
}
