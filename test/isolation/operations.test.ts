import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import type { GuardedOperation } from '../../server/core/operations/define.ts';
import type { Client } from '../support/client.ts';
import { newKey } from '../support/people.ts';
import { call, callRightfully, guardedOperations, sampleOf, type Sample } from './samples.ts';
import { serverForSamples, buildTenant, buildWorld, directAndPooled, tracesIn } from './world.ts';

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

async function expectKeptOut(caller: Client, operation: GuardedOperation, traces: string[]) {
  const sample = sampleOf(operation, victim);
  const guarded = tracesIn(JSON.stringify(sample), traces);
  if (guarded.length > 0) await expectRefusedAsUnknown(caller, operation, sample, guarded);
  else expect(tracesIn((await call(caller, operation, sample)).text, traces)).toEqual([]);
}

describe.each(guardedOperations)('$name', (operation) => {
  test('another customer can neither read, change nor point at a row', async () => {
    const other = await buildTenant(server);
    const before = await world.snapshot();
    for (const caller of onBoth(
      other.owner,
      await newKey(other.owner, { kind: 'service', scopes: ['admin'] }),
    )) {
      await expectKeptOut(caller, operation, victim.traces);
    }

    // Its own call, with one id at a time replaced by the victim's.
    const own = sampleOf(operation, other);
    for (const [table, id] of Object.entries(other.ids)) {
      if (!JSON.stringify(own).includes(id)) continue;
      const theirs = victim.ids[table];
      await expectRefusedAsUnknown(other.owner, operation, swap(own, id, theirs), [theirs]);
    }
    expect(await world.snapshot()).toEqual(before);

    // The refusals mean something only if the sample works for the one whose rows it names.
    const rightful = await callRightfully(operation, other);
    expect(rightful.status, rightful.text).toBeLessThan(300);
    expect(tracesIn(rightful.text, victim.traces)).toEqual([]);
  });

  const namesPrivateRow =
    tracesIn(JSON.stringify(sampleOf(operation, victim)), victim.privateTraces).length > 0;
  if (namesPrivateRow || operation.method === 'GET') {
    test('nor can a colleague outside the conversation', async () => {
      const before = await world.snapshot();
      for (const caller of onBoth(world.outsider))
        await expectKeptOut(caller, operation, victim.privateTraces);
      expect(await world.snapshot()).toEqual(before);
    });
  }
});
