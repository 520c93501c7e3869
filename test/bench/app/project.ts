// The app that the benchmarks serve, and its users.
import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { tokenFor } from '../calls.ts';
import { LVNG, type Stage } from '../stage.ts';
import { seedTenants } from '../tenants.ts';

export type User = Awaited<ReturnType<typeof seedUsers>>[number];

export const configOf = (app: string) =>
  `import { defineApp, defineOperation, defineResource, z } from 'lvng-server';\nexport default defineApp(${app});\n`;

/** A table with a row rule: a private ticket is seen by its author alone. */
export const ticketFiles = (table: string, moreColumns = '', moreSql = '') => ({
  [`db/${table}.sql`]: `
    create table app.${table} (
      title text not null,
      body text not null,
      priority integer not null default 3,
      is_private boolean not null default false,
      author_id lvng_api.user_ref default lvng_api.user_id()${moreColumns && `, ${moreColumns}`}
    );
    ${moreSql}
    select lvng_api.tenant_table('app.${table}');`,
  [`policies/${table}.sql`]: `
    create policy "Private tickets are their author's" on app.${table}
      using (not is_private or author_id = (select lvng_api.user_id()));`,
});

export function write(folder: string, files: Record<string, string>) {
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    writeFileSync(path.join(folder, file), text);
  }
}

/** Writes the app and runs `lvng generate` in it. Gives its folder. */
export async function newApp(stage: Stage, files: Record<string, string>) {
  const folder = path.join(stage.folder, 'app');
  write(folder, files);
  await promisify(execFile)(process.execPath, [LVNG, 'generate'], { cwd: folder });
  return folder;
}

/** The owner of each of that many customers, signed in with a JWT that LVNG and its peers all take. */
export async function seedUsers(stage: Stage, tenants: number) {
  await seedTenants(stage, { tenants });
  const owners = await stage.query('select customer_id, user_id from lvng.memberships');
  return Promise.all(
    owners.map(async ({ customer_id, user_id }) => ({
      customer_id,
      user_id,
      headers: {
        authorization: `Bearer ${await tokenFor(user_id, customer_id)}`,
        'content-type': 'application/json',
      },
    })),
  );
}
