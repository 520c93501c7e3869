import { expect, test } from 'vitest';
import type { GuardedOperation } from '../../../server/core/operations/define.ts';
import { call, guardedOperations, sampleOf, type Sample } from '../../isolation/samples.ts';
import { tenantTables, versionsOf } from '../../isolation/tables.ts';
import { buildTenant, buildTenantFor, type Tenant } from '../../isolation/world.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const ODD_SCALARS = [null, true, 0, -1, 1.5, 2 ** 31, 2 ** 53 - 1, 1e300, 1e-300];
const ODD_TEXTS = ['', ' ', '\u00a0', '\0', '%', "';--", '0000-01-01', '9999-12-31'];
const LONG_TEXTS = ['😀'.repeat(201), 'x'.repeat(50_000)];
const ODD_LISTS = [[], [null], [[]], [''], ['00000000-0000-0000-0000-000000000000']];
const ODD_OBJECTS = [{}, { '': {} }, { toPostgres: 1, length: -1 }];
const ODD_VALUES = [...ODD_SCALARS, ...ODD_TEXTS, ...LONG_TEXTS, ...ODD_LISTS, ...ODD_OBJECTS];

const server = await serverForFile({ LVNG_ROLE: 'api' });
const tables = await tenantTables(server.database);
const withInput = guardedOperations.filter(({ body, query }) => body ?? query);

// The tenants are built first. With no job running, whatever changes afterwards is a request's doing.
const worker = await serverForFile({ LVNG_ROLE: 'worker' }, server.database);
const forReads = await buildTenant(server);
const tenants = new Map<GuardedOperation, Tenant>();
for (const operation of withInput)
  tenants.set(
    operation,
    operation.method === 'GET' ? forReads : await buildTenantFor(server, operation),
  );
await worker.stop();

/** The sample, with each odd value in each field in turn. */
function attemptsAt(operation: GuardedOperation, sample: Sample): Sample[] {
  const fieldsOf = (schema) => Object.keys(schema?.shape ?? {});
  return ODD_VALUES.flatMap((value) => [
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
}

const waitsForJobs = ({ path }: Sample) => /[?&]wait=true\b/.test(path);

test.each(withInput)(
  '$name: an odd value in any field is no 5xx, and a refusal writes nothing',
  async (operation) => {
    const tenant = tenants.get(operation);
    const attempts = attemptsAt(operation, sampleOf(operation, tenant));
    expect(attempts.length).toBeGreaterThan(0);
    const snapshot = () => versionsOf(server.database, tables, tenant.ids.customers);
    async function statusOf(attempt: Sample) {
      const { status, text } = await call(tenant.owner, operation, attempt);
      expect(status, text).toBeLessThan(500);
      return status;
    }

    // A snapshot costs more than a request, so what the schema is sure to refuse shares one.
    const isMalformed = ({ body }: Sample) =>
      Boolean(body) && !operation.body.safeParse(body).success;
    let before = await snapshot();
    for (const attempt of attempts.filter(isMalformed))
      expect(await statusOf(attempt), JSON.stringify(attempt).slice(0, 500)).toBeGreaterThanOrEqual(
        400,
      );
    expect(await snapshot()).toEqual(before);

    const others = attempts.filter((each) => !isMalformed(each) && !waitsForJobs(each));
    for (const attempt of others) {
      const status = await statusOf(attempt);
      // Nor may a read that is answered write anything, so reads share one snapshot too.
      if (operation.method === 'GET') continue;
      // The server gives a new run its job just after the answer. This leaves it nothing to write later.
      if (status < 400)
        await server.database.query('select lvng_private.dispatch_due_runs($1)', [
          tenant.ids.customers,
        ]);
      const after = await snapshot();
      if (status >= 400) expect(after, JSON.stringify(attempt).slice(0, 500)).toEqual(before);
      before = after;
    }
    expect(await snapshot()).toEqual(before);

    if (!attempts.some(waitsForJobs)) return;
    await serverForTest({ LVNG_ROLE: 'worker' }, server.database);
    for (const attempt of attempts.filter(waitsForJobs))
      expect(await statusOf(attempt)).toBeLessThan(400);
  },
);
