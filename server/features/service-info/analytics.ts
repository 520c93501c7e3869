import { z } from 'zod';
import { STRANGERS } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { invalid } from '../../core/errors.ts';
import { definePublicOperation } from '../../core/operations/define.ts';
import { one } from '../../core/operations/envelopes.ts';
import { jsonObject } from '../../core/operations/fields.ts';

const MAX_EVENTS = 100;

export const recordAnalytics = definePublicOperation({
  name: 'analytics_record',
  summary: 'Record one event, a list, or `{events}`: at most 100, of 16 KB each, kept 30 days',
  method: 'POST',
  path: '/analytics/events',
  access: 'public',
  body: z.union([z.array(jsonObject), jsonObject], 'must be a JSON object, or a list of them'),
  statuses: [202],
  output: one(z.object({ accepted: z.int() })),
  async handler({ body, services }) {
    const events: unknown[] = Array.isArray(body)
      ? body
      : Array.isArray(body.events)
        ? body.events
        : [body];
    if (events.length === 0 || events.length > MAX_EVENTS) {
      throw invalid('events', `must have 1 to ${MAX_EVENTS} items`);
    }
    if (!events.every((event) => Object.keys(jsonObject.safeParse(event).data ?? {}).length > 0)) {
      throw invalid('events', 'must each be a JSON object with at least one field');
    }
    await services.database.unscoped(
      sql`select lvng_private.record_analytics_events(${JSON.stringify(events)})`,
      STRANGERS,
    );
    return { success: true, data: { accepted: events.length } };
  },
});
