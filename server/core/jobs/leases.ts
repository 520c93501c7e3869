// graphile-worker leaves a dead worker's jobs locked for four hours. Here a lock is a lease: its
// holder renews it while the job runs, and any server frees one that was not renewed. The price is a
// write every two seconds, and the use of graphile-worker's private table, so its version is pinned.
// Invariant: only the attempt that holds the lease can write, because `enter_job` checks the lease.
import type pg from 'pg';

/** One attempt's hold on a job. */
export interface Lease {
  id: string;
  locked_by: string | null;
  attempts: number;
}

/** Finds the locked jobs without reading the waiting ones. */
export const LEASE_INDEX = `
  create index if not exists lvng_leases on graphile_worker._private_jobs (id) where locked_by is not null`;

/** It writes even when there are none, which shows that the queue works. */
export async function renewLeases(pool: pg.Pool, leases: Lease[]): Promise<void> {
  await pool.query(
    `update graphile_worker._private_jobs set locked_at = now() where id in (
       select id from graphile_worker._private_jobs
       join json_to_recordset($1) held (id bigint, locked_by text, attempts int) using (id, locked_by, attempts)
       for no key update of _private_jobs skip locked)`,
    [JSON.stringify(leases)],
  );
}

/**
 * Returns how many there were. A lease from before the database's last outage lapsed through no fault
 * of its job, which gets an attempt more. The count itself stays, because it tells the holders apart.
 */
export async function freeLapsedLeases(
  pool: pg.Pool,
  leaseMs: number,
  secondsSinceOutage: number,
): Promise<number> {
  const { rowCount } = await pool.query(
    `update graphile_worker._private_jobs
     set locked_at = null, locked_by = null,
       max_attempts = max_attempts + (extract(epoch from now() - locked_at) > $1::float8)::int
     where id in (
       select id from graphile_worker._private_jobs
       where locked_by is not null and locked_at < now() - $2::float8 * interval '1 millisecond'
       for no key update skip locked)`,
    [secondsSinceOutage, leaseMs],
  );
  return rowCount ?? 0;
}

/** Hands a job back for a second or two. It costs the job none of its attempts. */
export async function postpone(pool: pg.Pool, { id, locked_by, attempts }: Lease): Promise<void> {
  await pool.query(
    `update graphile_worker._private_jobs
     set locked_at = null, locked_by = null, attempts = attempts - 1, run_at = now() + (1 + random()) * interval '1 second'
     where id = $1 and locked_by = $2 and attempts = $3`,
    [id, locked_by, attempts],
  );
}
