import { parseArgs, type ParseArgsOptionsConfig } from 'node:util';
import { refuseArguments, UsageError } from './command.ts';

const COMMON = { json: { type: 'boolean', default: false } } as const;

type Parsed<Options extends ParseArgsOptionsConfig> = ReturnType<
  typeof parseArgs<{ options: Options & typeof COMMON; allowPositionals: true }>
>;

/** `names` are the words that it takes besides options. One in brackets may be left out. */
export function readArguments<const Options extends ParseArgsOptionsConfig>(
  args: string[],
  names: string[],
  options: Options,
): { words: string[]; flags: Parsed<Options>['values'] } {
  let parsed: Parsed<Options>;
  try {
    parsed = parseArgs({ args, options: { ...options, ...COMMON }, allowPositionals: true });
  } catch (error) {
    throw new UsageError(`${(error as Error).message.split(/\.\s/)[0]}. See --help.`);
  }
  const words = parsed.positionals;
  const missing = names.find((name, index) => !name.startsWith('[') && !words[index]);
  if (missing) throw new UsageError(`${missing} is missing. See --help.`);
  if (words.length > names.length)
    throw new UsageError('There are too many arguments. See --help.');
  return { words, flags: parsed.values };
}

/** For a command that takes only these flags, each with a value. Its refusal says where settings go. */
export function readSettingFlags<Name extends string>(
  args: string[],
  options: Record<Name, { type: 'string' }>,
): Partial<Record<Name, string>> {
  const { values, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const stranger = tokens.find((token) => token.kind !== 'option' || !(token.name in options));
  if (stranger) refuseArguments(args.slice(stranger.index));
  // A flag with no value is read as true.
  const texts = Object.entries(values).map(([name, value]) => [name, value === true ? '' : value]);
  return Object.fromEntries(texts) as Partial<Record<Name, string>>;
}

type Subcommand = (args: string[]) => Promise<void>;

/** A command's `run`. With no word before the options, it is `list` if there is one. */
export function bySubcommand(subcommands: Record<string, Subcommand>): Subcommand {
  return (args) => {
    const [name = '', ...rest] = !args[0] || args[0].startsWith('-') ? ['list', ...args] : args;
    const subcommand = Object.hasOwn(subcommands, name) && subcommands[name];
    if (subcommand) return subcommand(rest);
    throw new UsageError(`Name one of: ${Object.keys(subcommands).join(', ')}. See --help.`);
  };
}

export const commaList = (text: string | undefined): string[] | undefined =>
  text?.split(/[\s,]+/).filter(Boolean);
