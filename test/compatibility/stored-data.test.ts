import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { parseConfig } from '../../server/core/config.ts';
import { checkDatabase } from '../../server/operator/doctor/index.ts';
import { restore } from '../operator/backup/files.ts';
import { createDatabase } from '../support/database.ts';
import { bearer, newUser } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { serverForTest, TEST_SETTINGS } from '../support/server.ts';
import { DATABASES, readPacked } from './baseline.ts';

test.for(readdirSync(DATABASES))(
  'a database that was filled at release %s opens whole',
  async (release, { onTestFinished }) => {
    const recorded = JSON.parse(readPacked(DATABASES, release, 'answers.json.gz'));
    const database = await createDatabase({ migrated: false });
    onTestFinished(database.drop);
    const restored = await restore(path.join(DATABASES, release, 'backup.gz'), database.url);
    expect(restored.unreadable_secrets).toBe(0);
    const checks = await checkDatabase({
      ...parseConfig(TEST_SETTINGS),
      DATABASE_URL: database.url,
    });
    expect(checks.filter(({ status }) => status !== 'ok')).toEqual([]);

    // Its rows name ports that are someone else's by now.
    const server = await serverForTest(
      { LVNG_OUTBOUND_ALLOW: '', LVNG_PUBLIC_URL: recorded.publicUrl },
      database,
    );
    const owner = await newUser(server, recorded.owner);
    expect(Object.keys(recorded.answers).length).toBeGreaterThan(50);
    for (const [route, answer] of Object.entries(recorded.answers)) {
      // A later release may add fields.
      expect.soft({ body: (await owner.get(route)).body }, route).toMatchObject({ body: answer });
    }

    const key = bearer(server, recorded.key);
    await key.create(`/approvals/${recorded.approvalId}/approve`);
    await eventually(async () =>
      expect((await key.read(recorded.runPath)).status).toBe('completed'),
    );
  },
);
