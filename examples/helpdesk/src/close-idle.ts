import { defineJob, sql } from 'lvng-server';

const IDLE_DAYS = 14;
const NOTICE = `Closed after ${IDLE_DAYS} days with no answer. Write a comment to open it again.`;

/** It runs once for each company, and Postgres keeps each run inside its company. */
export const closeIdle = defineJob({
  name: 'close_idle',
  cron: '0 3 * * *',
  async run({ db }) {
    await db.transaction(async ({ query }) => {
      const closed = await query<{ id: string }>(sql`
        update app.tickets set status = 'closed'
        where status = 'pending' and updated_at < now() - make_interval(days => ${IDLE_DAYS})
        returning id`);
      const ids = closed.map(({ id }) => id);
      await query(
        sql`insert into app.comments (ticket_id, body) select unnest(${ids}::uuid[]), ${NOTICE}`,
      );
    });
  },
});
