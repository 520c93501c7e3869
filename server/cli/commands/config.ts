import { writeFile } from 'node:fs/promises';
import { parse } from 'yaml';
import { bySubcommand, readArguments } from '../arguments.ts';
import { Failure } from '../command.ts';
import { asJson, plain, show } from '../output.ts';
import { connect } from '../remote/connection.ts';
import { readText } from '../remote/files.ts';

export const usage = `Usage: lvng config export [<file>]
       lvng config apply <file> [--dry-run]

export writes the customer's configuration as YAML, to standard output unless a file is named.
apply creates and updates what the file lists, all of it or nothing. - is standard input.
Both take an admin's key, and --json.`;

const SIGNS = { create: '+', update: '~', delete: '-' };

async function write(args: string[]): Promise<void> {
  const {
    words: [file],
    flags,
  } = readArguments(args, ['[<file>]'], {});
  const yaml = await connect().call('config_export');
  const text = flags.json ? `${asJson(parse(yaml))}\n` : yaml;
  if (!file || file === '-') return void process.stdout.write(text);
  await writeFile(file, text).catch((error: NodeJS.ErrnoException) => {
    throw new Failure(`Cannot write ${file} (${error.code}).`);
  });
}

async function apply(args: string[]): Promise<void> {
  const {
    words: [file = ''],
    flags,
  } = readArguments(args, ['<file>'], { 'dry-run': { type: 'boolean' } });
  const { data } = await connect().call('config_import', {
    yaml: await readText(file),
    dry_run: flags['dry-run'],
  });
  const lines = [
    ...data.changes.map(
      ({ action, kind, name, fields }) =>
        `${SIGNS[action]} ${kind}: ${name}${fields.length > 0 ? ` (${fields.join(', ')})` : ''}`,
    ),
    ...data.warnings.map((warning) => `! ${warning}`),
    `${data.changes.length} ${data.dry_run ? 'would change' : 'changed'}, ${data.unchanged} unchanged.`,
  ];
  show(flags, data, lines.map(plain).join('\n'));
}

export const run = bySubcommand({ export: write, apply });
