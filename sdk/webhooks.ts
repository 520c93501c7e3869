import { Webhook } from 'standardwebhooks';

export interface WebhookEvent {
  /** The same on each attempt to deliver it. */
  id: string;
  event: string;
  timestamp: string;
  data: Record<string, unknown>;
}

const STANDARD_SECRET =
  /^whsec_(?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2}(?:==)?|[A-Za-z0-9+/]{3}=?)?$/;

/** A secret of your own need not be in the standard's format. Then its text is the key. */
function verifierOf(secret: string): Webhook {
  if (!STANDARD_SECRET.test(secret))
    return new Webhook(new TextEncoder().encode(secret), { format: 'raw' });
  const unpadded = secret.slice('whsec_'.length);
  return new Webhook(unpadded.padEnd(Math.ceil(unpadded.length / 4) * 4, '='));
}

/**
 * Gives the event, or throws a `WebhookVerificationError` unless the signature fits and is at most
 * five minutes old. `body` is what was received, before any JSON parser.
 */
export function verifyWebhook(
  body: string | Uint8Array,
  headers: Headers | Record<string, string | string[] | undefined>,
  secret: string,
): WebhookEvent {
  const entries = headers instanceof Headers ? [...headers] : Object.entries(headers);
  const plain = Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
  return verifierOf(secret).verify(body, plain) as WebhookEvent;
}
