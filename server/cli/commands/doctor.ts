import type { LoadedApp } from '../../apps/config/load.ts';
import type { Config } from '../../core/config.ts';
import { StartupError } from '../../core/startup-error.ts';
import {
  checkDatabase,
  checkOf,
  checkSettings,
  failuresIn,
  type Check,
} from '../../operator/doctor/index.ts';
import { APP_FLAG, APP_USAGE, optionalApp } from '../app.ts';
import { readArguments } from '../arguments.ts';
import { Failure } from '../command.ts';
import { withExistingDatabase } from '../database.ts';
import { loadConfig } from '../env-file.ts';
import { plain, show } from '../output.ts';

export const usage = `Usage: lvng doctor [--app <folder>] [--json]

Checks the settings, the connections, the migrations, the request role, row-level security and
grants on every exposed table, and that stored secrets decrypt. It changes nothing, and the server
can stay up. The exit code is 1 when a check fails.

  ${APP_USAGE}`;

function refusedBy(name: string, error: unknown): Check {
  if (!(error instanceof StartupError || error instanceof Failure)) throw error;
  return checkOf(name, failuresIn(error));
}

async function examine(appFolder: string | undefined): Promise<Check[]> {
  const checks: Check[] = [];
  let config: Config | undefined;
  try {
    config = loadConfig();
    checks.push(checkOf('settings', checkSettings(config)));
  } catch (error) {
    checks.push(refusedBy('settings', error));
  }
  if (!config) return checks;
  let app: LoadedApp | undefined;
  try {
    app = await optionalApp(appFolder);
  } catch (error) {
    return [...checks, refusedBy('app', error)];
  }
  const checkApp = app && (await import('../../apps/doctor.ts')).checkApp;
  const ofDatabase = await withExistingDatabase(config, (found) =>
    checkDatabase(found, app && checkApp && ((client) => checkApp(client, app))),
  ).catch((error: unknown) => [refusedBy('database', error)]);
  return [...checks, ...ofDatabase];
}

function describe({ name, status, findings }: Check): string[] {
  const details = findings.flatMap(({ problem, fix }) => [plain(problem), `  Fix: ${plain(fix)}`]);
  return [`${status.padEnd(9)}${name}`, ...details.map((line) => ' '.repeat(11) + line)];
}

export async function run(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], APP_FLAG);
  const checks = await examine(flags.app);
  const ok = checks.every(({ status }) => status !== 'failure');
  show(flags, { ok, checks }, checks.flatMap(describe).join('\n'));
  if (!ok) process.exitCode = 1;
}
