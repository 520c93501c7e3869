// What verify adds to the scratch database: a log of every write, and a function that tries a value.
import type { Session } from './session.ts';

export interface Write {
  table: string;
  verb: 'INSERT' | 'UPDATE' | 'DELETE' | 'TRUNCATE';
  /** Whose row it is. Null in a shared table. */
  ownerId: string | null;
  /** The customer of the transaction. */
  writerId: string | null;
  /** Not a job, and not verify's own making of rows. */
  isOfRequest: boolean;
  row: Record<string, unknown> | null;
}

const INSTRUMENTS = `
  set statement_timeout = '15s';
  create schema if not exists lvng_verify;
  create unlogged table if not exists lvng_verify.writes (
    "table" text, verb text, "ownerId" uuid, "writerId" uuid, "isOfRequest" boolean, "row" jsonb
  );

  create or replace function lvng_verify.log_write() returns trigger
  language plpgsql security definer set search_path = '' as $$
  begin
    insert into lvng_verify.writes
    select format('%s.%I', tg_table_schema, tg_table_name), tg_op, (version ->> 'customer_id')::uuid, lvng_private.customer_id(),
      'lvng_request' in (current_setting('role'), session_user) and lvng_private.job_id() is null, version
    from unnest(case tg_op when 'INSERT' then array[to_jsonb(new)] when 'UPDATE' then array[to_jsonb(old), to_jsonb(new)]
      else array[to_jsonb(old)] end) version;
    return null;
  end $$;

  create or replace function lvng_verify.passes(statement text, given jsonb) returns boolean
  language plpgsql as $$
  declare
    v_passes boolean;
  begin
    execute statement into v_passes using given;
    return v_passes is not false;
  exception when others then
    return false;
  end $$;

  do $$
  declare
    v_table regclass;
  begin
    for v_table in select relation from lvng_private.app_tables loop
      execute format('
        create or replace trigger lvng_verify after insert or update or delete on %1$s for each row execute function lvng_verify.log_write();
        create or replace trigger lvng_verify_truncate after truncate on %1$s execute function lvng_verify.log_write()', v_table);
    end loop;
  end $$`;

export async function installInstruments(session: Session): Promise<void> {
  await session.query(INSTRUMENTS);
}

/** The writes since the last call. A trigger logs them, so it sees those of definer functions too. */
export const takeWrites = (session: Session): Promise<Write[]> =>
  session.query<Write>('delete from lvng_verify.writes returning *');
