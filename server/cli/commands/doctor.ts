import type { Config } from '../../core/config.ts';
import { StartupError } from '../../core/startup-error.ts';
import {
  checkDatabase,
  checkOf,
  checkSettings,
  failuresIn,
  type Check,
} from '../../operator/doctor/index.ts';
import { readArguments } from '../arguments.ts';
import { Failure } from '../command.ts';
import { withExistingDatabase } from '../database.ts';
import { loadConfig } from '../env-file.ts';
import { plain, show } from '../output.ts';

export const usage = `Usage: lvng doctor [--json]

Checks the settings, the connections, the migrations, the request role, row-level security and
grants on every exposed table, and that stored secrets decrypt. It changes nothing, and the server
can stay up. The exit code is 1 when a check fails.`;

function refusedBy(name: string, error: unknown): Check {
  if (!(error instanceof StartupError || error instanceof Failure)) throw error;
  return checkOf(name, failuresIn(error));
}

async function examine(): Promise<Check[]> {
  const checks: Check[] = [];
  let config: Config | undefined;
  try {
    config = loadConfig();
    checks.push(checkOf('settings', checkSettings(config)));
  } catch (error) {
    checks.push(refusedBy('settings', error));
  }
  if (!config) return checks;
  const ofDatabase = await withExistingDatabase(config, checkDatabase).catch((error: unknown) => [
    refusedBy('database', error),
  ]);
  return [...checks, ...ofDatabase];
}

function describe({ name, status, findings }: Check): string[] {
  const details = findings.flatMap(({ problem, fix }) => [plain(problem), `  Fix: ${plain(fix)}`]);
  return [`${status.padEnd(9)}${name}`, ...details.map((line) => ' '.repeat(11) + line)];
}

export async function run(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], {});
  const checks = await examine();
  const ok = checks.every(({ status }) => status !== 'failure');
  show(flags, { ok, checks }, checks.flatMap(describe).join('\n'));
  if (!ok) process.exitCode = 1;
}
