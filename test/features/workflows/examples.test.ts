import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../../server/core/package.ts';
import { newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { awaitRun } from '../../support/workflows.ts';

const owner = await newOwner(await serverForFile({ LVNG_OUTBOUND_ALLOW: '' }));

async function saveExample(name: string) {
  const file = readFileSync(path.join(packageRoot, `examples/workflows/${name}.json`));
  const { id, warnings } = await owner.create('/workflows', file);
  expect(warnings).toEqual([]);
  return async (inputs?: object) => {
    const run = await owner.create(`/workflows/${id}/execute?wait=true`, { inputs });
    return { ...run, path: `/workflows/${id}/runs/${run.id}` };
  };
}

test('price-order', async () => {
  const run = await saveExample('price-order');
  expect((await run()).outputs).toEqual({ subtotal: 130, total: 117 });
  expect((await run({ items: [{ price: 3, qty: 2 }] })).outputs).toEqual({ subtotal: 6, total: 6 });
});

test('approve-expense', async () => {
  const run = await saveExample('approve-expense');
  expect((await run({ amount: 20 })).outputs).toEqual({ paid: 20 });
  for (const [verb, paid] of [
    ['approve', 1200],
    ['reject', 0],
  ]) {
    const waiting = await run();
    expect(waiting.approval_prompt).toBe('Pay 1200 for a new laptop?');
    await owner.create(`${waiting.path}/${verb}`);
    expect((await awaitRun(owner, waiting.path)).outputs).toEqual({ paid });
  }
});

test('remind', async () => {
  const run = await saveExample('remind');
  const { id: channel_id } = await owner.create('/channels', { name: 'general' });
  await run({ channel_id, text: 'stand up', seconds: 0.1 });
  const messages = await owner.read(`/messages?channel_id=${channel_id}`);
  expect(messages.map(({ content }) => content).sort()).toEqual([
    'I will remind you in 0.1 s.',
    'Reminder: stand up',
  ]);
});
