import { version } from '../core/package.ts';
import { StartupError } from '../core/startup-error.ts';
import { UsageError, type Command } from './command.ts';
import { endWithParent } from './signals.ts';

// Each is loaded when it is called, so that --help and --version answer at once.
const commands = new Map<string, { summary: string; load(): Promise<Command> }>([
  ['start', { summary: 'Migrate, then serve the API', load: () => import('./commands/start.ts') }],
  [
    'migrate',
    { summary: 'Apply pending migrations and exit', load: () => import('./commands/migrate.ts') },
  ],
  [
    'reencrypt',
    {
      summary: 'Encrypt stored secrets with the first key in LVNG_ENCRYPTION_KEY',
      load: () => import('./commands/reencrypt.ts'),
    },
  ],
  [
    'mcp',
    {
      summary: 'Serve MCP on standard input and output, by LVNG_API_KEY and LVNG_API_URL',
      load: () => import('./commands/mcp.ts'),
    },
  ],
]);

const HELP = `Usage: lvng <command>

Commands:
${[...commands].map(([name, { summary }]) => `  ${name.padEnd(15)}${summary}`).join('\n')}

Options:
  -h, --help     Show this text
  -v, --version  Show the version

Settings come from the environment and from .env in the current folder:
  PORT, HOST     Where to listen (3000, 127.0.0.1)
  DATABASE_URL   A Postgres of your own; unset, an embedded one runs
  LVNG_DATA_DIR  Where the embedded one keeps its data (.lvng)
  SUPABASE_URL   The Supabase project whose tokens are accepted

docs/configuration.md in the package lists them all.`;

async function dispatch([name, ...args]: string[]): Promise<void> {
  const asksForHelp = [name, ...args].some((word) => word === '--help' || word === '-h');
  if (name === undefined || name === 'help' || asksForHelp) return console.log(HELP);
  if (name === '--version' || name === '-v') return console.log(version);
  const entry = commands.get(name);
  if (!entry) {
    const known = [...commands.keys()].join(', ');
    throw new UsageError(`Unknown command "${name}". The commands are: ${known}. See lvng --help.`);
  }
  const command = await entry.load();
  await command.run(args);
}

endWithParent();
try {
  await dispatch(process.argv.slice(2));
} catch (error) {
  const isForOperator = error instanceof StartupError || error instanceof UsageError;
  // Only the stack of the others: an error's fields may quote a connection string or a row.
  console.error('lvng:', isForOperator ? error.message : (error as Error).stack);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
// Whatever a failed or abandoned start left open must not keep the process alive.
process.exit();
