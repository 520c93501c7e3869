import type pg from 'pg';
import { failure, type Finding } from './finding.ts';

export async function checkErasures(client: pg.Client): Promise<Finding[]> {
  const { rows } = await client.query<{ id: string }>(`
    select pending_id as id from lvng_private.erasures
    where pending_id is not null and requested_at < now() - interval '1 day' order by requested_at limit 20`);
  return rows.map(({ id }) =>
    failure({
      problem: `The erasure of the customer ${id} has been pending for over a day.`,
      fix: 'See that a server runs jobs, and what it logs for the task customers.erase. A foreign key of your own may need ON DELETE CASCADE.',
    }),
  );
}
