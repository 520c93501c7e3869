// Row-level security as it is usually taught: Express and pg, and one round trip a statement.
// It has the same tables and policies as LVNG, and no rate limits, log or security headers.
import { createHash } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import express from 'express';
import pg from 'pg';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 });
const app = express().disable('etag');

app.get('/api/v2/workflows', async (request, response) => {
  const hash = createHash('sha256')
    .update(request.headers.authorization.slice('Bearer '.length))
    .digest();
  const limit = Number(request.query.limit);
  const client = await pool.connect();
  try {
    const keys = await client.query(
      `select k.customer_id, k.user_id, k.scopes::text
       from lvng_private.api_key_secrets s join lvng.api_keys k on k.id = s.api_key_id
       where s.hash = $1 and k.revoked_at is null`,
      [hash],
    );
    const [key] = keys.rows;
    if (!key) return void response.sendStatus(401);

    await client.query('begin');
    await client.query(
      `select set_config('role', 'lvng_request', true), set_config('lvng.customer_id', $1, true),
         set_config('lvng.user_id', $2, true), set_config('lvng.scopes', $3, true)`,
      [key.customer_id, key.user_id, key.scopes],
    );
    const { rows } = await client.query(
      `select id, customer_id, workspace_id, name, description, version, status, revision, latest_revision,
         created_by, created_at, updated_at, (select count(*)::int from lvng.workflows) as total
       from lvng.workflows order by created_at desc, id desc limit $1`,
      [limit],
    );
    await client.query('commit');

    const { total } = rows[0];
    const workflows = rows.map(({ total: _total, ...workflow }) => workflow);
    const pagination = { limit, offset: 0, total, hasMore: total > limit };
    response.json({ success: true, workflows, count: total, data: workflows, pagination });
  } finally {
    client.release();
  }
});

const server = app.listen(0, '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
