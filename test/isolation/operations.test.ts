import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import type { GuardedOperation } from '../../server/core/operations/define.ts';
import type { Client } from '../support/client.ts';
import { newKey } from '../support/people.ts';
import { call, callRightfully, guardedOperations, sampleOf, type Sample } from './samples.ts';
import {
  serverForSamples,
  buildTenantFor,
  buildWorld,
  directAndPooled,
  tracesIn,
  type Tenant,
} from './world.ts';

const server = await serverForSamples();
const onBoth = await directAndPooled(server);
const world = await buildWorld(server);
const { victim } = world;

const swap = (sample: Sample, from: string, to: string): Sample =>
  JSON.parse(JSON.stringify(sample).replaceAll(from, to));

/** The call is refused exactly as it is when the guarded ids in it are unknown ones. */
async function expectRefusedAsUnknown(
  caller: Client,
  operation: GuardedOperation,
  sample: Sample,
  guarded: string[],
) {
  const unknown = guarded.reduce((changed, id) => swap(changed, id, randomUUID()), sample);
  const [real, control] = [
    await call(caller, operation, sample),
    await call(caller, operation, unknown),
  ];
  expect([403, 404]).toContain(real.status);
  expect({ ...real.body, request_id: null }).toEqual({ ...control.body, request_id: null });
}

async function expectKeptOut(
  caller: Client,
  operation: GuardedOperation,
  tenant: Tenant,
  traces: string[],
) {
  const sample = sampleOf(operation, tenant);
  const guarded = tracesIn(JSON.stringify(sample), traces);
  if (guarded.length > 0) await expectRefusedAsUnknown(caller, operation, sample, guarded);
  else expect(tracesIn((await call(caller, operation, sample)).text, traces)).toEqual([]);
}

const withServiceKey = async ({ owner }: Tenant) =>
  onBoth(owner, await newKey(owner, { kind: 'service', scopes: ['admin'] }));
const strangers = await withServiceKey(world.other);

/** A refusal means something only if the sample works for the one whose rows it names. */
async function expectAllowed(operation: GuardedOperation, tenant: Tenant) {
  const rightful = await callRightfully(operation, tenant);
  expect(rightful.status, rightful.text).toBeLessThan(300);
  return rightful;
}

describe.each(guardedOperations)('$name', (operation) => {
  const onlyReads = operation.method === 'GET';

  test('another customer can neither read, change nor point at a row', async () => {
    const other = onlyReads ? world.other : await buildTenantFor(server, operation);
    const before = await world.snapshot();
    for (const caller of onlyReads ? strangers : await withServiceKey(other))
      await expectKeptOut(caller, operation, victim, victim.traces);

    // Its own call, with one id at a time replaced by the victim's.
    const own = sampleOf(operation, other);
    for (const [table, id] of Object.entries(other.ids)) {
      if (!JSON.stringify(own).includes(id)) continue;
      const theirs = victim.ids[table];
      await expectRefusedAsUnknown(other.owner, operation, swap(own, id, theirs), [theirs]);
    }
    expect(await world.snapshot()).toEqual(before);

    const rightful = await expectAllowed(operation, other);
    expect(tracesIn(rightful.text, victim.traces)).toEqual([]);
  });

  const namesPrivateRow =
    tracesIn(JSON.stringify(sampleOf(operation, victim)), victim.privateTraces).length > 0;
  if (namesPrivateRow || onlyReads) {
    test('nor can a colleague outside the conversation', async () => {
      const tenant = onlyReads ? victim : await buildTenantFor(server, operation);
      const before = await world.snapshot(tenant);
      for (const caller of onBoth(tenant.outsider))
        await expectKeptOut(caller, operation, tenant, tenant.privateTraces);
      expect(await world.snapshot(tenant)).toEqual(before);
      await expectAllowed(operation, tenant);
    });
  }
});
