import { z } from 'zod';
import { type Sql, sql, where } from '../../core/database/sql.ts';
import { ApiError, found } from '../../core/errors.ts';
import { parseId } from '../../core/ids.ts';
import type { Context } from '../../core/operations/define.ts';
import { time, uuid } from '../../core/operations/envelopes.ts';
import { id } from '../../core/operations/fields.ts';
import { idOfAgent } from './find.ts';
import { toolCall } from './talk.ts';
import { ENTRY_STATUSES } from './turn/types.ts';

export const SESSION_STATUSES = ['active', 'needs_input', 'escalated'] as const;

export const session = z
  .object({
    id: uuid,
    session_id: z.string().describe('What continues it: the one that was sent, else its id.'),
    agent_id: uuid.nullable(),
    agent: z.string().nullable().describe("The agent's slug."),
    user_id: uuid,
    end_user_id: uuid.nullable(),
    conversation_id: uuid.nullable(),
    title: z.string(),
    status: z.enum(SESSION_STATUSES),
    confirmation: toolCall.nullable(),
    escalation_reason: z.string().nullable(),
    message_count: z.int(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'AgentSession' });
export type Session = z.infer<typeof session>;

export const slugOfAgent: Sql = sql`(select a.slug from lvng.agents a where a.id = s.agent_id) as agent`;

export const sessionColumns: Sql = sql`
  id, key as session_id, agent_id, ${slugOfAgent}, user_id, end_user_id, conversation_id, title, status,
  confirmation, escalation_reason, message_count, created_at, updated_at`;

export const sessionMessage = z
  .object({
    id: uuid,
    number: z.int(),
    role: z.enum(['user', 'assistant', 'tool']),
    content: z.string(),
    author_id: uuid.nullable().describe("The admin who answered in the agent's place."),
    tool_calls: z.array(toolCall).nullable(),
    call_id: z.string().nullable().describe('The call whose result this is.'),
    tool: z.string().nullable(),
    status: z.enum(ENTRY_STATUSES).nullable(),
    approval_id: uuid.nullable(),
    created_at: time,
  })
  .meta({ id: 'AgentMessage' });
export type SessionMessage = z.infer<typeof sessionMessage>;

export const messageColumns: Sql = sql`
  id, number, role, content, author_id, tool_calls, call_id, tool, status, approval_id, created_at`;

export const sessionFilter = z.object({
  agent: z.string().optional().describe("An agent's id or slug."),
  agent_id: id.optional(),
  end_user_id: id.optional(),
});
export type SessionFilter = z.output<typeof sessionFilter>;

export const conditionsOf = ({ agent, agent_id, end_user_id }: SessionFilter): (Sql | false)[] => [
  agent !== undefined && sql`s.agent_id = ${idOfAgent(agent)}`,
  agent_id !== undefined && sql`s.agent_id = ${agent_id}`,
  end_user_id !== undefined && sql`s.end_user_id = ${end_user_id}`,
];

export const isNamed = (reference: string): Sql =>
  sql`(s.id = ${parseId(reference)} or s.key = ${reference})`;

/** By its id or its `session_id`. The caller's own come before those that were handed over. */
export async function findSession(
  { db, caller }: Context,
  reference: string,
  filter: SessionFilter = {},
): Promise<Session> {
  const rows = await db.query<Session>(sql`
    select ${sessionColumns} from lvng.agent_sessions s ${where(isNamed(reference), ...conditionsOf(filter))}
    order by s.id = ${parseId(reference)} desc, user_id = ${caller.userId} desc limit 2`);
  const [first, second] = [found(rows, 'Session'), rows[1]];
  const isOwn = ({ user_id }: Session): boolean => user_id === caller.userId;
  if (second && first.id !== parseId(reference) && isOwn(first) === isOwn(second)) {
    throw new ApiError(
      'CONFLICT',
      'Several sessions have this session_id: use the id of one, or add ?agent= or ?end_user_id=',
    );
  }
  return first;
}
