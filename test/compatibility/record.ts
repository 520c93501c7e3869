// `npm run baseline`. It runs under vitest, because the isolation suite's world is built with its hooks.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { listTables, nameOf } from '../../server/operator/backup/catalog.ts';
import { withRulesSuspended } from '../../server/operator/backup/suspend.ts';
import { asOwner } from '../../server/core/database/owner.ts';
import { version } from '../../server/core/package.ts';
import { backUp } from '../operator/backup/files.ts';
import { guardedOperations, sampleOf } from '../isolation/samples.ts';
import { buildTenant, serverForSamples } from '../isolation/world.ts';
import { databaseForTest } from '../support/database.ts';
import { newKey } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { serverForTest } from '../support/server.ts';
import {
  APP_SURFACE,
  appSurface,
  committed,
  DATABASES,
  MIGRATION_HASHES,
  migrationHashes,
  writePacked,
} from './baseline.ts';

const PUBLIC_URL = 'https://lvng.example.com';
/** These tell of the present or of the release, not of what is stored. */
const NOT_OF_STORED_DATA = /\/(auth|rate-limits|usage|health|registry|actions|events|export)(\/|$)/;

const filling = await serverForSamples();

/**
 * Moves the past ten years back and the future a century on, so that whatever depends on the date
 * has settled before the answers are recorded. Housekeeping is marked as done until then.
 */
function takeOutOfTime(databaseUrl: string) {
  return asOwner(databaseUrl, async (client) => {
    const { rows } = await client.query(`
      select format('update %1$s set %2$I = %2$I + case when %2$I > now() then interval ''100 years'' else interval ''-10 years'' end',
        attrelid::regclass, attname) as statement
      from pg_attribute join pg_class c on c.oid = attrelid
      where relkind = 'r' and relnamespace::regnamespace::text ~ '^(lvng|graphile)' and atttypid = 'timestamptz'::regtype`);
    await client.query('begin');
    await withRulesSuspended(client, (await listTables(client)).map(nameOf), () =>
      client.query(rows.map(({ statement }) => statement).join(';')),
    );
    await client.query(
      "select lvng_private.claim_chore('sweep', now() + interval '100 years'); commit",
    );
  });
}

test('the baseline moves to this release', async () => {
  const { database } = filling;
  const tenant = await buildTenant(filling);
  const { owner, ids } = tenant;
  const key = await newKey(owner);
  await eventually(async () =>
    expect(await database.query('select from graphile_worker.jobs where run_at <= now()')).toEqual(
      [],
    ),
  );
  await filling.stop();
  await takeOutOfTime(database.url);

  const server = await serverForTest(
    { LVNG_OUTBOUND_ALLOW: '', LVNG_PUBLIC_URL: PUBLIC_URL },
    database,
  );
  const answers = {};
  for (const operation of guardedOperations) {
    if (
      operation.method !== 'GET' ||
      operation.streams ||
      NOT_OF_STORED_DATA.test(operation.path.replace('/actions/runs', ''))
    )
      continue;
    const route = sampleOf(operation, tenant).path;
    const { status, body } = await owner.on(server).get(route);
    expect(status, route).toBe(200);
    answers[route] = body;
  }
  await server.stop();

  const folder = path.join(DATABASES, version);
  mkdirSync(folder, { recursive: true });
  await backUp(database.url, path.join(folder, 'backup.gz'));
  const recorded = {
    publicUrl: PUBLIC_URL,
    owner: { sub: owner.id, email: owner.email },
    key: key.secret,
    approvalId: ids.approvals,
    runPath: `/workflows/${ids.workflows}/runs/${ids.workflow_runs}`,
    answers,
  };
  writePacked(path.join(folder, 'answers.json.gz'), JSON.stringify(recorded, null, 2));
  for (const name of ['openapi.json', 'schema.graphql']) writePacked(`${name}.gz`, committed(name));
  writeFileSync(MIGRATION_HASHES, `${JSON.stringify(await migrationHashes(), null, 2)}\n`);
});

test('records what apps rest on', async () => {
  const surface = await appSurface(await databaseForTest());
  expect(surface).not.toEqual([]);
  writeFileSync(APP_SURFACE, `${JSON.stringify(surface, null, 2)}\n`);
});
