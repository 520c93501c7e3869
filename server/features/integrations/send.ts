import { hash } from 'node:crypto';
import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { GAVE_UP, defineJob, type Job, type JobDefinition } from '../../core/jobs/define.ts';
import { connect, type Connection } from './connection.ts';
import type { RemoteMessage } from './platform.ts';
import { PlatformError, platformFailure, setback } from './platform-error.ts';
import { platformNamed } from './platforms/index.ts';
import { partsOf } from './text.ts';

type SendJob = Job<{ channel_id: string }>;

interface SentPart extends RemoteMessage {
  part: number;
  /** None once it is deleted. */
  hash?: string;
}

interface Claimed {
  entry_id: number;
  message_id: string;
  failures: number;
  connection: Connection;
  platform_channel_id: string;
  /** Null when the message was deleted. */
  content: string | null;
  author: string | null;
  parent: RemoteMessage | null;
  sent: SentPart[];
}

/** Begins the id that a part is recorded under when the platform gave none, so that it is not posted again. */
const NO_ID = 'no-id:';
const hasId = ({ id }: RemoteMessage): boolean => !id.startsWith(NO_ID);

/** Posts, edits and deletes parts until the platform shows what the message says now. Yields each step. */
async function* catchUp({ services, signal }: SendJob, claimed: Claimed): AsyncGenerator<SentPart> {
  const { connection, platform_channel_id: channelId, content, author, sent } = claimed;
  const parent = claimed.parent && hasId(claimed.parent) ? claimed.parent : null;
  const platform = platformNamed(connection.platform);
  const adapter = connect(services, connection, signal);
  const whole = content && author ? `${author}: ${content}` : (content ?? '');
  const texts = partsOf(whole, platform);
  let isOutOfReach = false;

  for (const [index, text] of texts.entries()) {
    const now = { part: index + 1, hash: hash('sha256', text, 'base64') };
    const earlier = sent.find(({ part }) => part === now.part);
    if (!earlier) {
      const idempotencyKey = `${channelId} ${claimed.entry_id} ${claimed.message_id} ${now.part}`;
      const id = await adapter.post({ channelId, text, parent, idempotencyKey });
      yield {
        ...now,
        id: id ?? NO_ID + claimed.message_id,
        threadId: parent?.threadId ?? parent?.id,
      };
    } else if (earlier.hash !== now.hash && !hasId(earlier)) {
      isOutOfReach = true;
    } else if (earlier.hash !== now.hash) {
      await adapter.edit(channelId, earlier, text);
      yield { ...earlier, ...now };
    }
  }
  for (const surplus of sent.filter(({ part }) => part > texts.length)) {
    if (hasId(surplus)) await adapter.remove(channelId, surplus);
    else isOutOfReach = true;
    yield { ...surplus, hash: undefined };
  }
  if (isOutOfReach) {
    const message = `${platform.title} gave it no id, so it cannot be edited or deleted there`;
    throw new PlatformError(message, { isAboutMessage: true });
  }
}

async function send(job: SendJob, claimed: Claimed): Promise<void> {
  const { channel_id } = job.input;
  let error: string | null = null;
  let pause: number | undefined;
  try {
    // Each part is saved as it goes, so that a later attempt does not repeat it.
    for await (const part of catchUp(job, claimed)) {
      const [recorded] = await job.inScope((db) =>
        db.queryAndMayCommit<{ goes_on: boolean }>(
          sql`select lvng_private.record_platform_part(${channel_id}, ${claimed.message_id}, ${part}) as goes_on`,
        ),
      );
      if (!recorded?.goes_on) return;
    }
  } catch (thrown) {
    job.signal.throwIfAborted();
    const failure = platformFailure(thrown);
    if (failure.isAboutMessage) error = `A message was skipped. ${failure.message}`;
    else ({ shown: error, pauseSeconds: pause } = setback(failure, claimed.failures));
  }
  await job.inScope((db) =>
    db.queryAndMayCommit(sql`
      select lvng_private.settle_platform_post(${channel_id}, ${claimed.entry_id}, ${error}, make_interval(secs => ${pause}))`),
  );
}

export const sendToPlatform: JobDefinition = defineJob({
  name: 'integrations.send',
  input: z.object({ channel_id: z.string() }),
  async run(job) {
    for (;;) {
      job.stopping.throwIfAborted();
      const [row] = await job.inScope((db) =>
        db.queryAndMayCommit<{ claimed: Claimed | null }>(
          sql`select lvng_private.claim_platform_post(${job.input.channel_id}) as claimed`,
        ),
      );
      if (!row?.claimed) return;
      await send(job, row.claimed);
    }
  },
  abandon: (db) => db.queryAndMayCommit(sql`select lvng_private.abandon_mapping()`),
  giveUp: (db, { channel_id }) =>
    db.queryAndMayCommit(
      sql`select lvng_private.settle_platform_post(${channel_id}, null, ${GAVE_UP}, '1 hour')`,
    ),
});
