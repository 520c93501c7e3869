import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { GAVE_UP, defineJob, type JobDefinition } from '../../core/jobs/define.ts';
import { connect, type Connection } from './connection.ts';
import type { PollRequest } from './platform.ts';
import { platformFailure, setback } from './platform-error.ts';
import { storableChange } from './text.ts';

const ROUNDS_BETWEEN_REVIEWS = 5;

interface Turn extends PollRequest {
  connection: Connection;
  failures: number;
}

/** One job is one poll, and queues the next. The line ends by itself where there is nothing to poll. */
export const pollPlatform: JobDefinition = defineJob({
  name: 'integrations.poll',
  input: z.object({ channel_id: z.string(), turn: z.string(), round: z.int() }),
  async run({ input: { channel_id, turn, round }, services, inScope, signal }) {
    const [row] = await inScope((db) =>
      db.queryAndMayCommit<{ turn: Turn }>(
        sql`select lvng_private.begin_poll(${channel_id}, ${turn}) as turn`,
      ),
    );
    if (!row?.turn.connection.config) return;
    const { connection, failures, recentIds, ...request } = row.turn;

    let outcome: object;
    let pause: number;
    try {
      const { poll } = connect(services, connection, signal);
      if (!poll) return;
      const polled = await poll({ ...request, recentIds: round === 0 ? recentIds : [] });
      outcome = { ...polled, changes: polled.changes.flatMap((one) => storableChange(one) ?? []) };
      pause = polled.hasMore ? 0 : services.config.LVNG_PLATFORM_POLL_MS / 1000;
    } catch (error) {
      signal.throwIfAborted();
      const { shown, pauseSeconds } = setback(platformFailure(error), failures);
      outcome = { error: shown };
      pause = pauseSeconds;
    }
    const nextRound = (round + 1) % ROUNDS_BETWEEN_REVIEWS;
    await inScope((db) =>
      db.queryAndMayCommit(sql`
        select lvng_private.end_poll(${channel_id}, ${turn}, ${nextRound}, ${outcome}, make_interval(secs => ${pause}))`),
    );
  },
  abandon: (db) => db.queryAndMayCommit(sql`select lvng_private.abandon_mapping()`),
  giveUp: (db, { channel_id, turn }) =>
    db.queryAndMayCommit(
      sql`select lvng_private.end_poll(${channel_id}, ${turn}, 0, ${{ error: GAVE_UP }}, '1 hour')`,
    ),
});
