import assert from 'node:assert/strict';
import path from 'node:path';
import autocannon from 'autocannon';
import { LVNG_START, percentile, type Stage } from './stage.ts';

const TENANTS = 1000;
const ROWS_EACH = 200;
const CONNECTIONS = 50;
const TURNS = 5;
const SECONDS_A_TURN = 6;
const TARGET = 1.5;
const PATH = '/api/v2/workflows?limit=20';

/** Each tenant has an owner and a key. Rows of different tenants lie mixed, as they do in real use. */
async function seed({ query }: Stage) {
  await query(`
    insert into lvng_private.accounts (id, display_name) select gen_random_uuid(), 'Owner' from generate_series(1, ${TENANTS});
    select lvng_private.enrol(gen_random_uuid(), id, 'free') from lvng_private.accounts;
    alter table lvng.workflows disable trigger user;
    insert into lvng.workflows (customer_id, workspace_id, created_by, name, description, version, latest_revision, created_at)
      select customer_id, w.id, m.user_id, 'Workflow ' || n, 'One of many', '1.0.0', 1, now() + n * interval '1 second'
      from generate_series(1, ${ROWS_EACH}) n, lvng.workspaces w join lvng.memberships m using (customer_id) order by n;
    alter table lvng.workflows enable trigger user;
    insert into lvng.api_keys (customer_id, user_id, created_by, kind, name, environment, key_prefix, scopes)
      select customer_id, user_id, user_id, 'user', 'Bench', 'live', '', '{read}' from lvng.memberships;
    insert into lvng_private.api_key_secrets (hash, customer_id, api_key_id, version)
      select sha256(('lvng_sk_live_' || md5(id::text))::bytea), customer_id, id, 1 from lvng.api_keys`);
  await query('vacuum analyze');
  const keys = await query(
    `select customer_id, 'Bearer lvng_sk_live_' || md5(id::text) as authorization from lvng.api_keys`,
  );
  return keys;
}

/** Every answer must be a 200 of the right size with the caller's own rows. */
async function turn(url: string, keys: Record<string, string>[], bytes: number) {
  let wrong = 0;
  let connection = 0;
  const requests = keys.map(({ authorization, customer_id }) => ({
    method: 'GET',
    path: PATH,
    headers: { authorization },
    onResponse(status: number, body: string) {
      if (status !== 200 || body.length !== bytes || !body.includes(customer_id)) wrong++;
    },
  }));
  const result = await autocannon({
    url,
    connections: CONNECTIONS,
    duration: SECONDS_A_TURN,
    setupClient(client) {
      const mine = connection++;
      client.setRequests(requests.filter((_, index) => index % CONNECTIONS === mine));
    },
  });
  assert.deepEqual(
    { wrong, errors: result.errors, non2xx: result.non2xx },
    { wrong: 0, errors: 0, non2xx: 0 },
  );
  return { rate: result.requests.total / result.duration, p99: result.latency.p99 };
}

export async function benchList(stage: Stage) {
  console.log(
    `\nList 20 workflows by API key: ${TENANTS} tenants of ${ROWS_EACH} rows, ${CONNECTIONS} connections`,
  );
  const keys = await seed(stage);
  const sides = [
    { name: 'LVNG', ...(await stage.start(LVNG_START)), turns: [] },
    {
      name: 'Textbook',
      ...(await stage.start([path.join(import.meta.dirname, 'textbook-server.ts')])),
      turns: [],
    },
  ];
  const headers = { authorization: keys[0].authorization };
  const [body, textbookBody] = await Promise.all(
    sides.map(async ({ url }) => (await fetch(url + PATH, { headers })).text()),
  );
  assert.equal(body, textbookBody);
  assert.equal(JSON.parse(body).workflows.length, 20);

  // The first turn of each warms it up, and is left out.
  for (let count = 0; count <= TURNS; count++) {
    for (const side of sides) side.turns.push(await turn(side.url, keys, body.length));
  }
  const [ours, textbook] = sides.map(({ name, turns: [, ...turns] }) => {
    const rates = turns.map(({ rate }) => Math.round(rate));
    const p99 = percentile(
      turns.map((result) => result.p99),
      0.5,
    );
    const median = percentile(rates, 0.5);
    console.log(
      `  ${name.padEnd(9)} ${median} requests/s (${Math.min(...rates)} to ${Math.max(...rates)}), p99 ${p99} ms`,
    );
    return median;
  });
  console.log(
    `  ${(ours / textbook).toFixed(2)} times the textbook, with bodies of ${body.length} bytes; the target is ${TARGET}`,
  );
  return ours / textbook >= TARGET;
}
