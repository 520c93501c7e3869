import { z } from 'zod';
import type { Caller } from '../../core/credentials/caller.ts';
import { hashSecret, newSecret } from '../../core/credentials/secrets.ts';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { assignments, sql } from '../../core/database/sql.ts';
import { found, invalid } from '../../core/errors.ts';
import { checkExpression, ExpressionError } from '../../core/expressions/index.ts';
import { authorize } from '../../core/operations/access.ts';
import type { Names } from '../../core/modules/names.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { many, one, shownOnce, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import { choice, paging } from '../../core/operations/fields.ts';
import { requireWorkflow } from '../workflows/index.ts';

const TYPES = ['event', 'webhook'] as const;

const trigger = z
  .object({
    id: uuid,
    workflow_id: uuid,
    type: z.enum(TYPES),
    event: z.string().nullable(),
    when: z.string().nullable(),
    enabled: z.boolean(),
    last_error: z.string().nullable().describe('Why it started no run when it last should have.'),
    actor_id: uuid.describe('Whoever last saved it, or took it over by changing what it runs.'),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Trigger' });
type Trigger = z.infer<typeof trigger>;

const columns = sql`id, workflow_id, type, event, "when", enabled, last_error, actor_id, created_at, updated_at`;
const eventOf = ({ events }: Names) => choice(Object.keys(events));
const when = z
  .string()
  .nullish()
  .describe("An expression over the run's inputs. It runs only when that is true.");
const changes = z.object({ event: z.string().optional(), when, enabled: z.boolean().optional() });

/** Its runs would otherwise show a key what its scopes do not allow. */
function requireFit(caller: Caller, { events }: Names, saved: Trigger): void {
  const feature = saved.event && events[saved.event];
  if (feature) authorize(caller, { scope: `${feature}:read`, inWorkspace: true }, { writes: true });
  try {
    if (saved.when !== null) checkExpression(saved.when);
  } catch (error) {
    throw error instanceof ExpressionError
      ? invalid('when', `is not valid: ${error.message}`)
      : error;
  }
}

export const createTrigger = defineOperation({
  name: 'workflow_triggers_create',
  summary: 'Run a workflow on an event, or when a secret URL is posted to',
  method: 'POST',
  path: '/api/v2/workflows/:id/triggers',
  access: { scope: 'workflows:execute', inWorkspace: true },
  bodyFor: (names) =>
    z.object({
      type: choice(TYPES),
      event: eventOf(names).nullish(),
      when,
      enabled: z.boolean().nullish(),
    }),
  statuses: [201],
  shownOnce: ['url'],
  output: one(trigger.extend({ url: shownOnce })),
  async handler({ db, params, body, caller, services }) {
    await requireWorkflow(db, params.id);
    const rows = await db.query<Trigger>(sql`
      insert into lvng.workflow_triggers (workflow_id, type, event, event_feature, "when", enabled)
      values (${params.id}, ${body.type}, ${body.event}, ${services.registry.events[body.event ?? '']}, ${body.when}, ${body.enabled ?? true})
      returning ${columns}`);
    const created = found(rows, 'Trigger');
    requireFit(caller, services.registry, created);
    if (created.type === 'event') return { success: true, data: { ...created, url: null } };

    const token = newSecret('lvng_hook_', 24);
    await db.queryAndMayCommit(
      sql`select lvng_private.store_trigger_token(${created.id}, ${hashSecret(token)})`,
    );
    return {
      success: true,
      data: { ...created, url: `${services.publicUrl}/api/v2/hooks/${token}` },
    };
  },
});

export const listTriggers = defineOperation({
  name: 'workflow_triggers_list',
  summary: "List a workflow's triggers, oldest first",
  method: 'GET',
  path: '/api/v2/workflows/:id/triggers',
  access: { scope: 'workflows:read', inWorkspace: true },
  query: z.object(paging),
  output: many(trigger),
  async handler({ db, params, query }) {
    await requireWorkflow(db, params.id);
    const page = await pageAndMayCommit<Trigger>(db, query, {
      select: columns,
      from: sql`lvng.workflow_triggers where workflow_id = ${params.id}`,
      orderBy: sql`created_at, id`,
    });
    return { success: true, ...page };
  },
});

export const getTrigger = defineOperation({
  name: 'workflow_triggers_get',
  summary: 'Get a trigger, without its URL',
  method: 'GET',
  path: '/api/v2/workflows/:id/triggers/:triggerId',
  access: { scope: 'workflows:read', inWorkspace: true },
  output: one(trigger),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Trigger>(
      sql`select ${columns} from lvng.workflow_triggers where id = ${params.triggerId} and workflow_id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Trigger') };
  },
});

export const updateTrigger = defineOperation({
  name: 'workflow_triggers_update',
  summary: 'Change a trigger; from then on it acts as you',
  method: 'PATCH',
  path: '/api/v2/workflows/:id/triggers/:triggerId',
  access: { scope: 'workflows:execute', inWorkspace: true },
  bodyFor: (names) => changes.extend({ event: eventOf(names).optional() }),
  output: one(trigger),
  async handler({ db, params, body, caller, services }) {
    const rows = await db.query<Trigger>(sql`
      update lvng.workflow_triggers
      set ${assignments(changes, body)}, event_feature = coalesce(${services.registry.events[body.event ?? '']}, event_feature)
      where id = ${params.triggerId} and workflow_id = ${params.id} returning ${columns}`);
    const data = found(rows, 'Trigger');
    requireFit(caller, services.registry, data);
    return { success: true, data };
  },
});

export const deleteTrigger = defineOperation({
  name: 'workflow_triggers_delete',
  summary: 'Delete a trigger; its URL stops working',
  method: 'DELETE',
  path: '/api/v2/workflows/:id/triggers/:triggerId',
  access: { scope: 'workflows:execute', inWorkspace: true },
  output: succeeded,
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit(
      sql`delete from lvng.workflow_triggers where id = ${params.triggerId} and workflow_id = ${params.id} returning id`,
    );
    found(rows, 'Trigger');
    return { success: true };
  },
});
