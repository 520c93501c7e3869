import { sql, type Sql } from '../../core/database/sql.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import type { Services } from '../../core/services.ts';

export interface Start {
  workflowId: string;
  inputs: JsonObject;
  triggerId: string;
  /** A trigger starts one run for each. */
  sourceKey?: string;
}

/** An expression whose value is the run's id. It locks the customer's quota, so commit soon after. */
export function startRun({ config }: Services, start: Start): Sql {
  return sql`lvng_private.start_run(
    ${start.workflowId}, ${start.inputs}, ${config.LVNG_RATE_LIMIT_SCALE}, 'trigger', ${start.triggerId}, ${start.sourceKey})`;
}

/** For the statement after it to read the run, with no round trip in between while the quota is locked. */
export const rememberingId = (start: Sql): Sql =>
  sql`select set_config('lvng.started_run', ${start}::text, true)`;
export const rememberedId: Sql = sql`(select current_setting('lvng.started_run')::uuid)`;
