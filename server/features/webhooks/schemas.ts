import { z } from 'zod';
import { eventsMatching, type Names } from '../../core/modules/names.ts';
import { time, uuid } from '../../core/operations/envelopes.ts';
import { description, parsedText } from '../../core/operations/fields.ts';

export const webhook = z
  .object({
    id: uuid,
    url: z.string(),
    events: z.array(z.string()),
    description: z.string().nullable(),
    enabled: z.boolean(),
    disabled_reason: z.string().nullable().describe('Set when the server has disabled it.'),
    actor_id: uuid.describe('Whoever last saved it. It gets the events that they may read.'),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Webhook' });
export type Webhook = z.infer<typeof webhook>;

function readUrl(text: string): string | undefined {
  const url = text.length <= 2000 ? URL.parse(text) : null;
  const isFit = url && /^https?:$/.test(url.protocol) && !url.username && !url.password;
  return isFit ? text.trim() : undefined;
}

const url = parsedText(
  readUrl,
  'must be an http or https URL of at most 2,000 characters, with no user or password',
);

export function eventPatterns(names: Names): z.ZodType<string[]> {
  const read = (text: string): string | undefined => {
    const pattern = text.trim().toLowerCase();
    return eventsMatching(names, pattern).length > 0 ? pattern : undefined;
  };
  const known = Object.keys(names.events).join(', ');
  return z
    .array(parsedText(read, `must be *, a group such as message.*, or one of: ${known}`))
    .min(1)
    .max(100)
    .transform((patterns) => [...new Set(patterns)]);
}

/** It keeps the field's place. Each operation puts `eventPatterns` there. */
const events = z.array(z.string());

export const ownSecret = z
  .string()
  .min(8)
  .max(256)
  .nullish()
  .describe('One is made when this is left out.');

export const newWebhook = z.object({
  url,
  events,
  description: description.nullish(),
  enabled: z.boolean().nullish(),
  secret: ownSecret,
});

export const webhookChanges = z
  .object({ url, events, description: description.nullable(), enabled: z.boolean() })
  .partial();
