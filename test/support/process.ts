import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { settingNames } from '../../server/core/config.ts';
import { packageRoot } from '../../server/core/package.ts';
import { copyEmbeddedData } from './data-folders.ts';
import { NODE_FLAGS } from './node-flags.ts';
import { JWT_SECRET } from './people.ts';

export const LVNG_BIN = path.join(packageRoot, 'bin', 'lvng.js');

const NODE = [
  process.execPath,
  ...NODE_FLAGS,
  '--import',
  new URL('resolver.ts', import.meta.url).href,
];

/** The PATH of a user's shell: npm puts the package's own Node in front of the host's. */
export const HOST_PATH = (process.env.PATH ?? '')
  .split(path.delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(path.delimiter);

/** What a server on `DATABASE_URL` needs besides. */
export const SERVING_SECRETS = {
  JWT_SECRET,
  LVNG_ENCRYPTION_KEY: 'ab'.repeat(32),
};

export interface ProcessOptions {
  /** The only settings it sees. `PORT` is 0, a free one, unless given. */
  env?: Record<string, string | undefined>;
  /** Where `.env`, `.lvng` and the stored logins are. A new empty folder unless given. */
  cwd?: string;
  /** Its standard input. With null, that stays open as `stdin`. */
  input?: string | Buffer | null;
  /** What to run in place of the checkout's `lvng` on this Node. */
  command?: string[];
  /** Registers the clean-up. Outside a test, pass one that runs it in `afterAll`. */
  onFinished?: (cleanUp: () => Promise<void>) => void;
}

/** Retries until `check` stops throwing. The time limit only catches a hang. */
export function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(check, {
    timeout: Number(process.env.LVNG_TEST_PATIENCE_MS ?? 60_000),
    interval: 25,
  });
}

export function scratchFolder(onFinished: ProcessOptions['onFinished'] = onTestFinished) {
  const folder = mkdtempSync(path.join(tmpdir(), 'lvng-test-'));
  onFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 10 }));
  return folder;
}

/** Starts the real command, and ends it with the test if it still runs. */
export function spawnLvng(args: string[], options: ProcessOptions = {}) {
  const { command = [...NODE, LVNG_BIN], onFinished = onTestFinished } = options;
  const cwd = options.cwd ?? scratchFolder(onFinished);
  const unset = [...settingNames, 'NODE_ENV', 'LVNG_API_KEY', 'LVNG_API_URL'].map((name) => [
    name,
    undefined,
  ]);
  const child = spawn(command[0], [...command.slice(1), ...args], {
    cwd,
    env: {
      ...process.env,
      ...Object.fromEntries(unset),
      PORT: '0',
      XDG_CONFIG_HOME: cwd,
      ...options.env,
    },
    stdio: 'pipe',
  });
  child.stdin.on('error', () => {});
  if (options.input !== null) child.stdin.end(options.input);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const exited = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));

  /** Throws when a line of standard output is not JSON. */
  const logs = () =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));

  /** The first log line, past or future, whose message matches. */
  async function logged(message: RegExp) {
    for (let hasEnded = false; ;) {
      const line = logs().find(({ msg }) => message.test(msg));
      if (line) return line;
      if (hasEnded) throw new Error(`lvng ended without ${message}:\n${output.stderr}`);
      hasEnded = await Promise.race([
        exited.then(() => true),
        once(child.stdout, 'data').then(() => false),
      ]);
    }
  }

  function stop(signal: NodeJS.Signals = 'SIGTERM') {
    child.kill(signal);
    return exited;
  }

  onFinished(async () => {
    const force = setTimeout(() => child.kill('SIGKILL'), 10_000);
    await stop();
    clearTimeout(force);
  });
  return { pid: child.pid as number, cwd, stdin: child.stdin, output, exited, logs, logged, stop };
}

/** Runs a command to its end. */
export function runLvng(args: string[], options?: ProcessOptions) {
  return spawnLvng(args, options).exited;
}

/** A folder in which `lvng start` finds its embedded database made. */
async function usedFolder({ env, onFinished }: ProcessOptions) {
  const folder = scratchFolder(onFinished);
  if (!env?.DATABASE_URL) await copyEmbeddedData(path.join(folder, '.lvng'));
  return folder;
}

/** Runs `lvng start` and waits until it serves. For a first start, give it an empty `cwd`. */
export async function startLvng(options: ProcessOptions = {}, flags: string[] = []) {
  const cwd = options.cwd ?? (await usedFolder(options));
  const lvng = spawnLvng(['start', ...flags], { ...options, cwd });
  const { url } = await lvng.logged(/^Listening on /);
  return { ...lvng, url: url as string };
}
