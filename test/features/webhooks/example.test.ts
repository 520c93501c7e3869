import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../../server/core/package.ts';
import { newOwner } from '../../support/people.ts';
import { eventually, HOST_PATH, spawnLvng } from '../../support/process.ts';
import { serverForTest } from '../../support/server.ts';
import { hookedChannel } from './scene.ts';

test("the example receiver, on the host's Node, takes what is signed and refuses what is not", async () => {
  const owner = await newOwner(await serverForTest());
  const { hook, path: hookPath, say, awaitDelivery } = await hookedChannel(owner);
  const { output } = spawnLvng([], {
    command: ['node', path.join(packageRoot, 'examples/webhook-receiver.js')],
    env: { PATH: HOST_PATH, WEBHOOK_SECRET: hook.secret, RECEIVER_PORT: '0' },
  });
  const url = await eventually(() => /http:\S+/.exec(output.stdout)[0]);
  await owner.ok('PATCH', hookPath, { url });

  await say('Grüße');
  await awaitDelivery({ status: 'succeeded' });
  await eventually(() => expect(output.stdout).toMatch(/^message\.created .*Grüße/m));
  await owner.create(`${hookPath}/rotate-secret`, { grace_seconds: 0 });
  await say('Signed by another secret');
  await awaitDelivery({ response_status: 401 });
});
