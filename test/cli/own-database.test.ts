import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import { query } from '../operator/embedded/query.ts';
import { signToken } from '../support/people.ts';
import { runLvng, SERVING_SECRETS, startLvng } from '../support/process.ts';
import { emptyDatabase } from './empty-database.ts';
import { hasPostgres15, startPostgres15 } from './postgres-15.ts';
import { getMe } from './client.ts';

async function expectTwoServersAtOnce(DATABASE_URL: string) {
  const env = { ...SERVING_SECRETS, DATABASE_URL };
  const [one, other] = await Promise.all([startLvng({ env }), startLvng({ env })]);
  const token = await signToken();
  const me = await getMe(one.url, token);
  expect(me.status).toBe(200);
  expect(await getMe(other.url, token)).toEqual(me);
  return one;
}

test('two servers start and migrate at once, with nothing embedded', async () => {
  const { url, cwd } = await expectTwoServersAtOnce(await emptyDatabase());
  expect((await fetch(`${url}/auth/v1/settings`)).status).toBe(404);
  expect(fs.readdirSync(cwd)).toEqual([]);
});

test.skipIf(!hasPostgres15)('the same on Postgres 15', async () => {
  const { ownerUrl: url } = await startPostgres15();
  expect(await query(url, 'show server_version')).toEqual([
    { server_version: expect.stringMatching(/^15\./) },
  ]);
  await expectTwoServersAtOnce(url);
});

test('migrate needs only DATABASE_URL, and two at once apply each migration once', async () => {
  const env = { DATABASE_URL: await emptyDatabase() };
  const runs = await Promise.all([runLvng(['migrate'], { env }), runLvng(['migrate'], { env })]);

  expect(runs.map((run) => run.code)).toEqual([0, 0]);
  const ledger = await query(
    env.DATABASE_URL,
    `select format('Applied %s_%s', version, name) as line
     from supabase_migrations.schema_migrations order by version`,
  );
  expect(runs.flatMap((run) => run.stdout.match(/^Applied .*/gm) ?? [])).toEqual(
    ledger.map((row) => row.line),
  );
  expect(ledger).not.toEqual([]);
});

test("SUPABASE_URL replaces the embedded sign-in with that project's tokens", async () => {
  const [project, stranger] = await Promise.all([1, 2].map(() => generateKeyPair('ES256')));
  const header = { alg: 'ES256', kid: 'current' };
  const keys = [{ ...(await exportJWK(project.publicKey)), ...header }];
  const supabase = createServer((request, response) => {
    response.statusCode = request.url === '/auth/v1/.well-known/jwks.json' ? 200 : 404;
    response.setHeader('content-type', 'application/json').end(JSON.stringify({ keys }));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void supabase.close());
  await once(supabase, 'listening');
  const SUPABASE_URL = `http://127.0.0.1:${supabase.address().port}`;
  const claims = { iss: `${SUPABASE_URL}/auth/v1`, aud: 'authenticated' };

  const { url } = await startLvng({ env: { SUPABASE_URL } });
  expect((await getMe(url, await signToken(claims, project.privateKey, header))).status).toBe(200);
  expect((await getMe(url, await signToken(claims, stranger.privateKey, header))).status).toBe(401);
  expect((await fetch(`${url}/auth/v1/settings`)).status).toBe(404);
});
