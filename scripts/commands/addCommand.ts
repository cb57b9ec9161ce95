import { type Command, Option } from 'commander';
import { InputError } from '../../src/support/inputError.ts';
import { type FlagName, type Flags, flagHelp, listFlags } from './flags.ts';
import { recoverEatenFlags } from './recoverEatenFlags.ts';

function strayWord(word: string): InputError {
  return new InputError(
    `Unexpected "${word}". Write lists without spaces, as in --sizes 20,40,80; with npm run, put -- before the flags.`,
  );
}

function optionOf(name: FlagName, help: string = flagHelp[name][1]): Option {
  const [placeholder] = flagHelp[name];
  if (placeholder === '') return new Option(`--${name}`, help);
  return new Option(`--${name} <${placeholder}>`, help).argParser((value, earlier?: string) => {
    if (value.trim() === '' || value.startsWith('--')) throw new InputError(`--${name} needs a value.`);
    return earlier !== undefined && listFlags.includes(name) ? `${earlier},${value}` : value;
  });
}

/** A flag whose help differs from the usual comes with its own. */
export function addCommand(
  parent: Command,
  usage: string,
  summary: string,
  flags: (FlagName | [FlagName, string])[],
): Command {
  const command = parent.command(usage).description(summary);
  for (const flag of flags) command.addOption(typeof flag === 'string' ? optionOf(flag) : optionOf(...flag));
  return command.allowExcessArguments().hook('preAction', () => {
    recoverEatenFlags(command);
    const declared = command.registeredArguments;
    if (command.args.length <= declared.length || declared.at(-1)?.variadic) return;
    throw strayWord(command.args[declared.length]);
  });
}

/** The flags, with a bare word taken as the value of `name`. */
export function withWord(flags: Flags, name: 'name' | 'problem', word: string | undefined): Flags {
  const value = flags[name] ?? word;
  if (word !== undefined && word !== value) throw strayWord(word);
  return { ...flags, [name]: value };
}
