import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  // Once knowledge is seeded, nothing makes the event that this webhook takes.
  needs: ['conversations', 'knowledge'],
  /** A test delivery comes back to the server itself. The sample delivery is put in as one that has ended. */
  async seed({ owner, marker, ids }, { url, database }) {
    const webhook = await owner.create('/developer/webhooks', {
      url: `${url}/${marker}`,
      events: ['knowledge.indexed'],
    });
    const [delivery] = await database.query(
      `insert into lvng.webhook_deliveries
         (customer_id, webhook_id, event_id, event, stream_id, event_number, actor_id, is_private, status, next_attempt_at)
       select customer_id, $1, id, name, stream_id, number, $2, true, 'failed', null
       from lvng.events where subject_id = $3 returning id`,
      [webhook.id, owner.id, ids.messages],
    );
    return {
      ids: { webhooks: webhook.id, webhook_deliveries: delivery.id },
      privateTraces: [delivery.id],
    };
  },
  path: ({ ids }) => ({ deliveries: ids.webhook_deliveries }),
  operations: {
    webhooks_create: {
      takes: 'webhooks:write',
      // Saving a webhook takes the scope to read its events.
      alsoTakes: ['knowledge:read'],
      adminsOnly: true,
      body: ({ owner }) => ({ url: owner.url, events: ['knowledge.indexed'] }),
    },
    webhooks_delete: { takes: 'webhooks:write', adminsOnly: true },
    webhooks_get: { takes: 'webhooks:read', adminsOnly: true },
    webhooks_list: { takes: 'webhooks:read', adminsOnly: true },
    webhooks_rotate_secret: { takes: 'webhooks:write', adminsOnly: true },
    webhooks_update: {
      takes: 'webhooks:write',
      // Saving a webhook takes the scope to read its events.
      alsoTakes: ['knowledge:read'],
      adminsOnly: true,
      body: () => ({ description: 'Changed' }),
    },
    webhook_deliveries_list: { takes: 'webhooks:read', adminsOnly: true },
    webhook_deliveries_retry: { takes: 'webhooks:write', adminsOnly: true },
    webhooks_test: { takes: 'webhooks:write', adminsOnly: true },
  },
});
