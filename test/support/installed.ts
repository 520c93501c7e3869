import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';

const find = (name: string) =>
  [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin']
    .map((folder) => path.join(folder, name))
    .find(existsSync);

/** The system's own programs, where it has them. */
export const PROGRAMS = { pgbouncer: find('pgbouncer'), 'redis-server': find('redis-server') };

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const OLDEST_POSTGRES = 15;

/** The programs of Debian's Postgres of that major version, if its server is installed. */
export function debianPostgres(version: number) {
  const binaries = path.join(DEBIAN_POSTGRES, String(version), 'bin');
  return existsSync(path.join(binaries, 'initdb')) ? binaries : undefined;
}

/** The programs of the Postgres that the suite runs on. With none, it takes the embedded one. */
export function suitePostgres() {
  const chosen = process.env.LVNG_TEST_POSTGRES_BIN;
  if (chosen) return chosen === 'embedded' ? undefined : chosen;
  return (existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [])
    .map(Number)
    .filter((version) => version >= OLDEST_POSTGRES)
    .toSorted((a, b) => b - a)
    .map(debianPostgres)
    .find(Boolean);
}
