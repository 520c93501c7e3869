// Runs the jobs that a team wrote on the server's queue.
import { z } from 'zod';
import { defineJob, type JobDefinition } from '../../core/jobs/define.ts';
import type { Job } from '../api/definitions.ts';
import { guardedFetch } from './fetch.ts';
import { transactionOn, workIn } from './work.ts';

/** How many events may lead to one another, so that a job which changes the row that it follows comes to an end. */
export const MAX_EVENT_DEPTH = 10;

const payload = z.object({ data: z.unknown(), origin: z.object({ depth: z.number() }) });

export function jobOf({ name, input: schema = z.unknown(), run, onGiveUp }: Job): JobDefinition {
  const task = `app.${name}`;
  return defineJob({
    name: task,
    input: payload,
    async run({ input, services, inScope, lease, signal, customerId }) {
      const logger = services.logger.child({ task, job_id: lease.id });
      if (input.origin.depth > MAX_EVENT_DEPTH)
        return logger.error(
          `${name} was not run, because ${MAX_EVENT_DEPTH} events in a row led to it. Does it cause the event that it follows?`,
        );
      // No outside service is called for someone who has been removed.
      await inScope(async () => {});
      await run({
        ...workIn(inScope, logger),
        input: await schema.parseAsync(input.data),
        customerId,
        attempt: lease.attempts,
        idempotencyKey: `${customerId}:${task}:${lease.id}`,
        fetch: guardedFetch(services.outbound, signal),
        logger,
        signal,
      });
    },
    // The queue logs it, and no code of the app's may run as nobody.
    abandon: () => Promise.resolve(),
    async giveUp(own, { data }, services) {
      const parsed = await schema.safeParseAsync(data);
      const logger = services.logger.child({ task });
      const { db, enqueue, emit } = transactionOn(own, logger);
      if (parsed.success)
        await onGiveUp?.({
          db,
          enqueue,
          emit,
          input: parsed.data,
          logger,
        });
    },
  });
}
