import { expect } from 'vitest';
import type { Client } from '../../support/client.ts';
import { eventually } from '../../support/process.ts';
import { newReceiver } from '../../support/receiver.ts';

/** A public channel, and a webhook on new messages. */
export async function hookedChannel(admin: Client, fields = {}) {
  const receiver = await newReceiver();
  const channel = await admin.create('/channels', { name: 'general' });
  const hook = await admin.create('/developer/webhooks', {
    url: receiver.url,
    events: ['message.created'],
    ...fields,
  });
  const path = `/developer/webhooks/${hook.id}`;
  return {
    receiver,
    channel,
    hook,
    path,
    say: (content: string, metadata?: object) =>
      admin.create('/messages', { channel_id: channel.id, content, metadata }),
    /** Waits until the newest delivery looks like that. */
    awaitDelivery: (expected: object) =>
      eventually(async () => {
        const [newest] = await admin.read(`${path}/deliveries`);
        expect(newest).toMatchObject(expected);
        return newest;
      }),
  };
}
