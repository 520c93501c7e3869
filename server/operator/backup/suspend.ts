import type pg from 'pg';

// Foreign keys are made again in their first order, which is the order in which they are checked.
const RULES = `
  select suspend, resume from (
    select oid, format('alter table %s drop constraint %I', conrelid::regclass, conname),
      format('alter table %1$s add constraint %2$I %3$s; comment on constraint %2$I on %1$s is %4$L',
        conrelid::regclass, conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint'))
    from pg_constraint where contype = 'f' and conparentid = 0
      and (conrelid = any ($1::regclass[]) or conrelid in (select pg_partition_root(unnest($1::regclass[]))))
    union all
    select oid, format('alter table %s disable trigger %I', tgrelid::regclass, tgname),
      format('alter table %s enable trigger %I', tgrelid::regclass, tgname)
    from pg_trigger where not tgisinternal and tgenabled = 'O' and tgrelid = any ($1::regclass[])
  ) rules (id, suspend, resume) order by id`;

/**
 * Runs `work` with these tables' triggers and foreign keys out of the way, then checks the keys. It
 * takes a transaction and the tables' owner, where `session_replication_role` would take a superuser.
 */
export async function withRulesSuspended<Result>(
  client: pg.Client,
  tables: string[],
  work: () => Promise<Result>,
): Promise<Result> {
  const { rows } = await client.query<{ suspend: string; resume: string }>(RULES, [tables]);
  await client.query(rows.map((rule) => rule.suspend).join(';'));
  const result = await work();
  await client.query(rows.map((rule) => rule.resume).join(';'));
  return result;
}
