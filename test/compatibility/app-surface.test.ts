import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { databaseForTest } from '../support/database.ts';
import { APP_SURFACE, appSurface } from './baseline.ts';

test('lvng_api and the exports keep all that the baseline has', async () => {
  const released = JSON.parse(readFileSync(APP_SURFACE, 'utf8'));
  expect(released).toContain('lvng_api.tenant_table(relation regclass) void');
  expect(await appSurface(await databaseForTest())).toEqual(expect.arrayContaining(released));
});
