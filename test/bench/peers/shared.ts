import { createHash } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import express from 'express';
import pg from 'pg';

export const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 });
export const app = express().disable('etag');

/** What the policies read, from the request's key. */
export async function settingsOf(client: pg.Pool | pg.PoolClient, authorization: string) {
  const hash = createHash('sha256').update(authorization.slice('Bearer '.length)).digest();
  const { rows } = await client.query(
    `select 'lvng_request' as role, k.customer_id as "lvng.customer_id", k.user_id as "lvng.user_id", k.scopes::text as "lvng.scopes"
     from lvng_private.api_key_secrets s join lvng.api_keys k on k.id = s.api_key_id
     where s.hash = $1 and k.revoked_at is null`,
    [hash],
  );
  return rows[0];
}

export const listStatement = (where = '') => `
  select id, customer_id, workspace_id, name, description, version, status, revision, latest_revision,
    created_by, created_at, updated_at, (select count(*)::int from lvng.workflows ${where}) as total
  from lvng.workflows ${where} order by created_at desc, id desc limit $1`;

export function listBody(rows, limit: number) {
  const { total } = rows[0];
  const workflows = rows.map(({ total: _total, ...workflow }) => workflow);
  const pagination = { limit, offset: 0, total, hasMore: total > limit };
  return { success: true, workflows, count: total, data: workflows, pagination };
}

export function listen() {
  const server = app.listen(0, '127.0.0.1', () => {
    console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  });
  return server;
}
