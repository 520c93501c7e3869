import { version } from '../core/package.ts';
import { UsageError, type Command } from './command.ts';
import { describeFailure, flushOutput } from './output.ts';
import { endWithParent } from './signals.ts';

type Commands = Record<string, [summary: string, load: () => Promise<Command>]>;

// Each is loaded when it is called, so that --help and --version answer at once.
const forApps: Commands = {
  init: ['Begin an app in a new folder', () => import('./commands/init.ts')],
  dev: ['Serve an app, and apply each save', () => import('./commands/dev.ts')],
  generate: ['Append a migration, and rewrite generated/', () => import('./commands/generate.ts')],
  verify: ['Prove that no customer reaches another', () => import('./commands/verify.ts')],
};
const forOperators: Commands = {
  start: ['Migrate, then serve the API', () => import('./commands/start.ts')],
  migrate: ['Apply pending migrations and exit', () => import('./commands/migrate.ts')],
  reencrypt: [
    'Encrypt stored secrets with the newest key',
    () => import('./commands/reencrypt.ts'),
  ],
  doctor: [
    'Check the settings, the database and its isolation',
    () => import('./commands/doctor.ts'),
  ],
  backup: ['Write the embedded database to a file', () => import('./commands/backup.ts')],
  restore: ['Fill an empty database from that file', () => import('./commands/restore.ts')],
  plan: ["Set a customer's plan, and edit plans", () => import('./commands/plan.ts')],
};
const forUsers: Commands = {
  login: ['Sign in, and store a new API key', () => import('./commands/login.ts')],
  logout: ['Revoke the stored key, and forget it', () => import('./commands/logout.ts')],
  whoami: ['Show who you are, and in which customer', () => import('./commands/whoami.ts')],
  keys: ['List, make and revoke API keys', () => import('./commands/keys.ts')],
  workflows: [
    'List and run workflows, and follow their runs',
    () => import('./commands/workflows.ts'),
  ],
  config: ['Export and apply configuration as YAML', () => import('./commands/config.ts')],
  mcp: ['Serve MCP on standard input and output', () => import('./commands/mcp.ts')],
};
const commands = new Map(Object.entries({ ...forOperators, ...forApps, ...forUsers }));

const listOf = (group: Commands): string =>
  Object.entries(group)
    .map(([name, [summary]]) => `  ${name.padEnd(15)}${summary}`)
    .join('\n');

const HELP = `Usage: lvng <command>

To run a server:
${listOf(forOperators)}

To build an app on it:
${listOf(forApps)}

To use one, by your login or by LVNG_API_KEY and LVNG_API_URL:
${listOf(forUsers)}

Options:
  -h, --help     Show this text, or after a command its own
  -v, --version  Show the version

A server's settings come from the environment and from .env in the current folder:
  PORT, HOST     Where to listen (3000, 127.0.0.1)
  DATABASE_URL   A Postgres of your own; unset, an embedded one runs
  LVNG_DATA_DIR  Where the embedded one keeps its data (.lvng)
  SUPABASE_URL   The Supabase project whose tokens are accepted

docs/configuration.md in the package lists them all.`;

const isHelp = (word: string): boolean => word === '--help' || word === '-h';

async function dispatch([name, ...args]: string[]): Promise<void> {
  if (name === undefined || name === 'help' || isHelp(name)) return console.log(HELP);
  if (name === '--version' || name === '-v') return console.log(version);
  const entry = commands.get(name);
  if (!entry) {
    const known = [...commands.keys()].join(', ');
    throw new UsageError(`Unknown command "${name}". The commands are: ${known}. See lvng --help.`);
  }
  const command = await entry[1]();
  if (args.some(isHelp)) return console.log(command.usage ?? HELP);
  await command.run(args);
}

endWithParent();
try {
  await dispatch(process.argv.slice(2));
} catch (error) {
  console.error(describeFailure(error, process.argv.includes('--json')));
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
await flushOutput();
// Whatever a failed or abandoned start left open must not keep the process alive.
process.exit();
