import { z } from 'zod';
import type { CommittableDb } from '../../../core/database/database.ts';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { sql, where } from '../../../core/database/sql.ts';
import { found, invalid } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, one, time, uuid } from '../../../core/operations/envelopes.ts';
import { choice, id, nonBlank, paging } from '../../../core/operations/fields.ts';
import { talking } from '../find.ts';
import { identityField } from '../identity.ts';
import { reference } from '../schemas.ts';
import { conditionsOf, sessionFilter, slugOfAgent } from '../session-queries.ts';
import { prepare, toolCall } from '../talk.ts';

const STATUSES = [
  'pending',
  'in_progress',
  'needs_input',
  'completed',
  'failed',
  'cancelled',
] as const;

const task = z
  .object({
    id: uuid,
    agent_id: uuid,
    agent: z.string().describe("The agent's slug."),
    session_id: uuid,
    end_user_id: uuid.nullable(),
    conversation_id: uuid.nullable(),
    title: z.string(),
    description: z.string().nullable(),
    status: z.enum(STATUSES),
    confirmation: toolCall.nullable().describe('What a task that `needs_input` waits for.'),
    result: z.string().nullable(),
    error: z.string().nullable(),
    created_at: time,
    updated_at: time,
    finished_at: time.nullable(),
  })
  .meta({ id: 'AgentTask' });
type Task = z.infer<typeof task>;

const columns = sql`
  t.id, s.agent_id, ${slugOfAgent}, t.session_id, s.end_user_id, s.conversation_id, t.title, t.description, t.status,
  case when t.status = 'needs_input' then s.confirmation end as confirmation, t.result, t.error,
  t.created_at, t.updated_at, t.finished_at`;
const withSessions = sql`lvng.agent_tasks t join lvng.agent_sessions s on s.id = t.session_id`;

async function readTaskAndMayCommit(
  db: CommittableDb,
  taskId: string,
): Promise<{ success: true; data: Task }> {
  const rows = await db.queryAndMayCommit<Task>(
    sql`select ${columns} from ${withSessions} where t.id = ${taskId}`,
  );
  return { success: true, data: found(rows, 'Task') };
}

export const createTask = defineOperation({
  name: 'tasks_create',
  summary: 'Give an agent a task to work on in the background',
  method: 'POST',
  path: '/api/v2/tasks',
  access: talking('execute'),
  body: z.object({
    agent: reference.nullish().describe("An agent's id, slug or name."),
    agent_id: reference.nullish().describe('The same as `agent`.'),
    title: nonBlank(500),
    description: z.string().max(39_000).nullish(),
    identity: identityField,
  }),
  statuses: [201],
  output: one(task),
  async handler(context) {
    const { db, body } = context;
    const { title, description, identity } = body;
    const agent = body.agent ?? body.agent_id;
    if (!agent) throw invalid('agent', 'is required');
    const message = description ? `${title}\n\n${description}` : title;
    // A key that the request brings is never stored, so a task cannot use it.
    const setup = await prepare(
      { ...context, inScope: (work) => work(db), header: () => undefined },
      { agent, identity },
      message,
    );
    const rows = await db.query<{ id: string }>(sql`
      select lvng_private.create_task(${setup.agent.id}, ${setup.endUser?.id}, ${title}, ${description}, ${message}) as id`);
    return readTaskAndMayCommit(db, found(rows, 'Task').id);
  },
});

export const listTasks = defineOperation({
  name: 'tasks_list',
  summary: 'List the tasks that you gave to agents, newest first',
  method: 'GET',
  path: '/api/v2/tasks',
  access: talking('read'),
  query: sessionFilter.extend({
    ...paging,
    status: choice(STATUSES).optional(),
    conversation_id: id.optional().describe('Those that a conversation began are listed only so.'),
  }),
  output: many(task),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Task>(db, query, {
      select: columns,
      from: sql`${withSessions} ${where(
        sql`s.conversation_id is not distinct from ${query.conversation_id}`,
        query.status && sql`t.status = ${query.status}`,
        ...conditionsOf(query),
      )}`,
      orderBy: sql`t.created_at desc, t.id desc`,
    });
    return { success: true, ...page };
  },
});

export const getTask = defineOperation({
  name: 'tasks_get',
  summary: "Get an agent's task, with its status and result",
  method: 'GET',
  path: '/api/v2/tasks/:id',
  access: talking('read'),
  output: one(task),
  handler: ({ db, params }) => readTaskAndMayCommit(db, params.id),
});

export const cancelTask = defineOperation({
  name: 'tasks_cancel',
  summary: "Cancel an agent's task that has not ended",
  method: 'DELETE',
  path: '/api/v2/tasks/:id',
  access: talking('write'),
  output: one(task),
  async handler({ db, params }) {
    await db.query(sql`select lvng_private.end_task(${params.id}, 'cancelled', null)`);
    return readTaskAndMayCommit(db, params.id);
  },
});
