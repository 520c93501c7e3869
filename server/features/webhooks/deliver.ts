import { z } from 'zod';
import type { CommittableDb } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { UnreadableSecret } from '../../core/encryption/vault.ts';
import { GAVE_UP, defineJob, type Job, type JobDefinition } from '../../core/jobs/define.ts';
import type { CounterDeclaration } from '../../core/modules/declarations.ts';
import { OutboundError } from '../../core/outbound/errors.ts';
import { retryAfterSeconds } from '../../core/outbound/retry-after.ts';
import { payloadColumn, placeOfSecret, signedMessage, type Payload } from './message.ts';

const RETRY_DELAYS_SECONDS = [5, 60, 5 * 60, 30 * 60, 2 * 3600, 24 * 3600];
const LONGEST_DELAY_SECONDS = 24 * 3600;
const TIMEOUT_MS = 15_000;
const GONE = 410;

export const deliveryAttempts: CounterDeclaration = {
  name: 'lvng_webhook_attempts_total',
  help: 'Attempts to deliver a webhook',
  labelNames: ['outcome'],
};

interface Claimed {
  id: string;
  webhook_id: string;
  customer_id: string;
  url: string;
  /** Those so far that nobody asked for. */
  scheduled_attempts: number;
  is_manual: boolean;
  secrets: Buffer[];
  payload: Payload | null;
}

interface Outcome {
  status?: number;
  error?: string;
  /** Undefined when there is to be no further attempt. */
  retryInSeconds?: number;
}

async function claimNext(db: CommittableDb, webhookId: string): Promise<Claimed | undefined> {
  const [, [claimed]] = await Promise.all([
    db.query(sql`select lvng_private.claim_delivery(${webhookId})`),
    db.queryAndMayCommit<Claimed>(sql`
      select d.id, d.webhook_id, d.customer_id, w.url, d.attempts - d.manual_attempts as scheduled_attempts, d.is_manual,
        lvng_private.signing_secrets(w.id) as secrets, ${payloadColumn}
      from lvng.webhook_deliveries d join lvng.webhooks w on w.id = d.webhook_id
      where d.webhook_id = ${webhookId} and d.job_id = (select lvng_private.job_id())`),
  ]);
  return claimed;
}

/** After a retry by hand, the wait that it cut short begins again. Undefined when the schedule is used up. */
function delayAfter({ scheduled_attempts, is_manual }: Claimed): number | undefined {
  return RETRY_DELAYS_SECONDS[is_manual ? Math.max(scheduled_attempts - 1, 0) : scheduled_attempts];
}

const isLastScheduled = ({ scheduled_attempts, is_manual }: Claimed): boolean =>
  !is_manual && scheduled_attempts === RETRY_DELAYS_SECONDS.length;

async function attempt({ services, signal }: Job<unknown>, delivery: Claimed): Promise<Outcome> {
  if (!delivery.payload)
    return { error: 'The one that this webhook acts as can no longer read the event' };
  const delay = delayAfter(delivery);
  try {
    const place = placeOfSecret(delivery.customer_id, delivery.webhook_id);
    const message = signedMessage(
      delivery.payload,
      delivery.secrets.map((sealed) => services.vault.open(place, sealed)),
    );
    const { status, headers } = await services.outbound.send({
      url: delivery.url,
      method: 'POST',
      ...message,
      timeoutMs: TIMEOUT_MS,
      maxBytes: 0,
      signal,
    });
    if (status >= 200 && status < 300) return { status };
    const error = `The receiver answered ${status}${status < 400 ? ', and redirects are not followed' : ''}`;
    if (status === GONE || delay === undefined) return { status, error };
    const asked = Math.min(retryAfterSeconds(headers['retry-after']), LONGEST_DELAY_SECONDS);
    return { status, error, retryInSeconds: Math.max(delay, asked) };
  } catch (error) {
    if (!(error instanceof OutboundError || error instanceof UnreadableSecret)) throw error;
    return { error: error.message, retryInSeconds: delay };
  }
}

async function record(
  db: CommittableDb,
  delivery: Claimed,
  outcome: Outcome,
  startedAt: Date,
): Promise<void> {
  const { id, webhook_id, url } = delivery;
  // The webhook's row first, as everything that changes both takes them in that order.
  if (outcome.status === GONE) {
    await db.query(sql`select from lvng.webhooks where id = ${webhook_id} for no key update`);
  }
  const entry = {
    at: startedAt,
    duration_ms: Date.now() - startedAt.getTime(),
    response_status: outcome.status ?? null,
    error: outcome.error ?? null,
    is_unreadable: delivery.payload ? undefined : true,
  };
  await db.query(sql`
    select lvng_private.record_delivery_attempt(${id}, ${entry}, make_interval(secs => ${outcome.retryInSeconds}))`);

  if (outcome.status === GONE) {
    await db.queryAndMayCommit(
      sql`select lvng_private.disable_webhook(${webhook_id}, ${url}, 'The receiver answered 410 Gone')`,
    );
  } else if (outcome.error && delivery.payload && isLastScheduled(delivery)) {
    await db.queryAndMayCommit(sql`
      select lvng_private.disable_webhook(${webhook_id}, ${url}, 'Every attempt has failed for over a day')
      where not exists (
        select from lvng.webhook_deliveries where webhook_id = ${webhook_id} and delivered_at > now() - interval '24 hours'
      )`);
  }
}

export const deliverWebhook: JobDefinition = defineJob({
  name: 'webhooks.deliver',
  input: z.object({ webhook_id: z.string() }),
  async run(job) {
    for (;;) {
      job.stopping.throwIfAborted();
      const delivery = await job.inScope((db) => claimNext(db, job.input.webhook_id));
      if (!delivery) return;
      const startedAt = new Date();
      const outcome = await attempt(job, delivery);
      job.services.metrics?.count(deliveryAttempts, {
        outcome: outcome.error ? 'failed' : 'delivered',
      });
      await job.inScope((db) => record(db, delivery, outcome, startedAt));
    }
  },
  abandon: (db) => db.queryAndMayCommit(sql`select lvng_private.abandon_webhooks()`),
  giveUp: (db, { webhook_id }) =>
    db.queryAndMayCommit(sql`select lvng_private.give_up_delivery(${webhook_id}, ${GAVE_UP})`),
});
