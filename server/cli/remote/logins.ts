// What `lvng login` keeps, by server, so that a key is never sent to another.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { z } from 'zod';
import { Failure } from '../command.ts';

const session = z.object({
  access_token: z.string(),
  refresh_token: z.string().optional(),
  /** In seconds since 1970. */
  expires_at: z.number().optional(),
});
const login = z.object({ key: z.string(), key_id: z.string(), customer_id: z.string(), session });
const logins = z.object({ current: z.string().optional(), servers: z.record(z.string(), login) });

export type Session = z.infer<typeof session>;
export type Login = z.infer<typeof login>;

export const loginsFile = (): string =>
  path.join(process.env.XDG_CONFIG_HOME || path.join(homedir(), '.config'), 'lvng/logins.json');

export function readLogins(): z.infer<typeof logins> {
  try {
    return logins.parse(JSON.parse(readFileSync(loginsFile(), 'utf8')));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return { servers: {} };
    throw new Failure(`${loginsFile()} is unreadable or damaged. Remove it, and run lvng login.`);
  }
}

/** With no login, it forgets that server's. */
export function saveLogin(url: string, saved: Login | undefined, { isCurrent = false } = {}): void {
  const {
    servers: { [url]: _earlier, ...others },
    current,
  } = readLogins();
  const servers = saved ? { ...others, [url]: saved } : others;
  const file = loginsFile();
  if (Object.keys(servers).length === 0) return rmSync(file, { force: true });

  const kept = current && servers[current] ? current : undefined;
  const text = JSON.stringify({ current: isCurrent ? url : kept, servers }, null, 2);
  const draft = `${file}.${process.pid}`;
  try {
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(draft, `${text}\n`, { mode: 0o600, flag: 'wx' });
    renameSync(draft, file);
  } catch (error) {
    throw new Failure(
      `Cannot write ${file} (${(error as NodeJS.ErrnoException).code}). Set XDG_CONFIG_HOME to a folder that you can write to.`,
    );
  }
}
