import { existsSync } from 'node:fs';
import path from 'node:path';

const find = (name: string) =>
  [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin']
    .map((folder) => path.join(folder, name))
    .find(existsSync);

/** The system's own programs, where it has them. */
export const PROGRAMS = { pgbouncer: find('pgbouncer'), 'redis-server': find('redis-server') };
