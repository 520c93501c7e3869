import { expect, test } from 'vitest';
import { asOwner } from '../../../server/core/database/owner.ts';
import { atOnce } from '../../support/client.ts';
import { newKey, newOwner } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();

test("it adds up all servers' requests by day, those of a server that has stopped too", async () => {
  const second = await serverForTest({}, server.database);
  const owner = await newOwner(server);
  const key = await newKey(owner);
  await atOnce(5, (index) => key.on(index < 2 ? server : second).read('/me'));
  await second.stop();

  const usage = await owner.read(`/developer/api-keys/${key.id}/usage`);
  expect(usage).toMatchObject({
    key_id: key.id,
    days: 7,
    total_requests: 5,
    last_used_at: expect.any(String),
  });
  expect(usage.sparkline).toHaveLength(7);
  expect((await owner.read(`/api-keys/${key.id}`)).last_used_at).toBe(usage.last_used_at);
});

test('from and to choose the days', async () => {
  const owner = await newOwner(server);
  const { id } = await newKey(owner);
  await server.database.query(
    `insert into lvng.api_key_usage select $1, $2, hour, 4, hour
     from unnest('{2026-02-28 00:00Z, 2026-02-28 23:00Z, 2026-03-02 12:00Z, 2026-03-03 00:00Z}'::timestamptz[]) hour`,
    [owner.customerId, id],
  );
  const usage = (query: string) => owner.get(`/developer/api-keys/${id}/usage?${query}`);
  for (const query of ['from=2026-02-28&to=2026-03-02', 'days=3&to=2026-03-03T00:30:00+02:00']) {
    expect((await usage(query)).body.data).toMatchObject({ days: 3, sparkline: [8, 0, 4] });
  }
  for (const query of [
    'days=0',
    'from=2026-02-30',
    'from=2026-03-02&to=2026-03-01',
    'from=2020-01-01',
  ]) {
    expect((await usage(query)).status).toBe(400);
  }
});

test('a request does not wait for its use to be written', async () => {
  const owner = await newOwner(server);
  const key = await newKey(owner);
  await asOwner(server.database.url, async (client) => {
    await client.query('begin; lock lvng.api_keys, lvng.api_key_usage in exclusive mode');
    await atOnce(20, () => key.read('/workspaces'));
  });
  expect((await owner.read(`/developer/api-keys/${key.id}/usage`)).total_requests).toBe(20);
});
