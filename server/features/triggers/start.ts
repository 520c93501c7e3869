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
