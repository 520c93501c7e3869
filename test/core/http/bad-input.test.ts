import { expect, test } from 'vitest';
import { call, guardedOperations, sampleOf } from '../../isolation/samples.ts';
import { rowsOf, tenantTables } from '../../isolation/tables.ts';
import { buildTenant } from '../../isolation/world.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile({ LVNG_ROLE: 'api' });
const tables = await tenantTables(server.database);

const ODD_SCALARS = [null, true, 0, -1, 1.5, 2 ** 31, 2 ** 53 - 1, 1e300, 1e-300];
const ODD_TEXTS = ['', ' ', '\u00a0', '\0', '%', "';--", '0000-01-01', '9999-12-31'];
const LONG_TEXTS = ['😀'.repeat(201), 'x'.repeat(50_000)];
const ODD_LISTS = [[], [null], [[]], [''], ['00000000-0000-0000-0000-000000000000']];
const ODD_OBJECTS = [{}, { '': {} }, { toPostgres: 1, length: -1 }];
const ODD_VALUES = [...ODD_SCALARS, ...ODD_TEXTS, ...LONG_TEXTS, ...ODD_LISTS, ...ODD_OBJECTS];

const withInput = guardedOperations.filter(({ body, query }) => body ?? query);

test.each(withInput)(
  '$name: an odd value in any field is no 5xx, and a refusal writes nothing',
  async (operation) => {
    const worker = await serverForTest({ LVNG_ROLE: 'worker' }, server.database);
    const tenant = await buildTenant(server);
    const sample = sampleOf(operation, tenant);
    const fieldsOf = (schema) => Object.keys(schema?.shape ?? {});
    const attempts = ODD_VALUES.flatMap((value) => [
      ...fieldsOf(operation.body).map((field) => ({
        ...sample,
        body: { ...sample.body, [field]: value },
      })),
      ...fieldsOf(operation.query).map((field) => {
        const url = new URL(sample.path.slice(1), server.url);
        url.searchParams.set(
          field,
          (typeof value === 'string' ? value : JSON.stringify(value)).slice(0, 1000),
        );
        return { path: `~${url.pathname}${url.search}` };
      }),
    ]);
    expect(attempts.length).toBeGreaterThan(0);

    let refused = [];
    for (const attempt of attempts) {
      const { status, text } = await call(tenant.owner, operation, attempt);
      expect(status, text).toBeLessThan(500);
      if (status >= 400) refused.push(attempt);
    }

    // With no job running, whatever changes is the doing of these requests.
    await worker.stop();
    for (;;) {
      const before = await rowsOf(server.database, tables, tenant.ids.customers);
      const refusedAgain = [];
      for (const attempt of refused) {
        if ((await call(tenant.owner, operation, attempt)).status >= 400)
          refusedAgain.push(attempt);
      }
      if (refusedAgain.length === refused.length)
        return expect(await rowsOf(server.database, tables, tenant.ids.customers)).toEqual(before);
      // Some were refused only for the state that the row was in then.
      refused = refusedAgain;
    }
  },
);
