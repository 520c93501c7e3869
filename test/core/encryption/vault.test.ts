import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { Vault } from '../../../server/core/encryption/vault.ts';
import { newOwner } from '../../support/people.ts';
import { runLvng } from '../../support/process.ts';
import { serverForTest } from '../../support/server.ts';
import { hookedChannel } from '../../features/webhooks/scene.ts';

const [OLD, NEW] = ['01'.repeat(32), '02'.repeat(32)];

test('a secret opens only in its own table, tenant and row, and only unaltered', () => {
  const vault = new Vault([OLD]);
  const place = { table: 't', customerId: 'c', id: 'i' };
  const sealed = vault.seal(place, 'Grüße');
  expect(new Vault([NEW, OLD]).open(place, sealed)).toBe('Grüße');
  expect(vault.seal(place, 'Grüße')).not.toEqual(sealed);

  for (const part of Object.keys(place))
    expect(() => vault.open({ ...place, [part]: 'other' }, sealed)).toThrow('another row');
  for (const index of sealed.keys()) {
    expect(() => vault.open(place, Buffer.from(sealed.with(index, sealed[index] ^ 1)))).toThrow(
      /secret/,
    );
    expect(() => vault.open(place, sealed.subarray(0, index))).toThrow(/secret/);
  }
});

test('after `lvng reencrypt` the old key is not needed; before, its absence is named', async () => {
  const first = await serverForTest({ LVNG_ENCRYPTION_KEY: OLD });
  const owner = await newOwner(first);
  const { receiver, hook, path } = await hookedChannel(owner);
  await owner.create(`${path}/rotate-secret`);
  await first.stop();
  const reencrypt = (keys: string) =>
    runLvng(['reencrypt'], {
      env: { DATABASE_URL: first.database.url, LVNG_ENCRYPTION_KEY: keys },
    });

  expect(await reencrypt(NEW)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`${hook.id}: The key that encrypted this secret is not in`),
  });
  expect(await reencrypt(`${NEW},${OLD}`)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Re-encrypted: 2. Already under the first key: 0.'),
  });
  expect(await reencrypt(NEW)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Re-encrypted: 0. Already under the first key: 2.'),
  });

  await owner
    .on(await serverForTest({ LVNG_ENCRYPTION_KEY: NEW }, first.database))
    .create(`${path}/test`);
  const [{ text, headers }] = await receiver.awaitRequests(1);
  expect(new Webhook(hook.secret).verify(text, headers)).toHaveProperty('event', 'webhook.test');
});
