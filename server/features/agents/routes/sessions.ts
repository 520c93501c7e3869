import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { pageAndMayCommit, withinPageBytes } from '../../../core/database/page.ts';
import { sql, where } from '../../../core/database/sql.ts';
import { forbidden, found } from '../../../core/errors.ts';
import type { Access } from '../../../core/operations/access.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded } from '../../../core/operations/envelopes.ts';
import { choice, id, nonBlank, paging } from '../../../core/operations/fields.ts';
import { talking } from '../find.ts';
import {
  SESSION_STATUSES,
  type Session,
  type SessionMessage,
  conditionsOf,
  findSession,
  messageColumns,
  session,
  sessionColumns,
  sessionFilter,
  sessionMessage,
} from '../session-queries.ts';

const NEWEST_MESSAGES = 200;

const takingOver: Access = { scope: 'agents:write', inWorkspace: true, adminsOnly: true };

export const listSessions = defineOperation({
  name: 'sessions_list',
  summary: 'List your sessions with agents, newest first; an admin also gets those handed over',
  method: 'GET',
  path: '/api/v2/sessions',
  access: talking('read'),
  query: sessionFilter.extend({
    ...paging,
    status: choice(SESSION_STATUSES).optional(),
    session_id: z.string().optional(),
    conversation_id: id.optional().describe('Those that a conversation began are listed only so.'),
  }),
  output: many(session),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Session>(db, query, {
      select: sessionColumns,
      from: sql`lvng.agent_sessions s ${where(
        sql`conversation_id is not distinct from ${query.conversation_id}`,
        query.status && sql`status = ${query.status}`,
        query.session_id && sql`key = ${query.session_id}`,
        ...conditionsOf(query),
      )}`,
      orderBy: sql`created_at desc, id`,
    });
    return { success: true, ...page };
  },
});

export const getSession = defineOperation({
  name: 'sessions_get',
  summary: 'Get a session with an agent, and its newest 200 messages',
  method: 'GET',
  path: '/api/v2/sessions/:session',
  access: talking('read'),
  query: sessionFilter,
  output: one(session.extend({ messages: z.array(sessionMessage) })),
  async handler(context) {
    const row = await findSession(context, context.params.session, context.query);
    const newest = await context.db.queryAndMayCommit<SessionMessage>(
      withinPageBytes(sql`
      select ${messageColumns} from lvng.agent_messages where session_id = ${row.id}
      order by number desc limit ${NEWEST_MESSAGES}`),
    );
    return { success: true, data: { ...row, messages: newest.reverse() } };
  },
});

export const listSessionMessages = defineOperation({
  name: 'session_messages_list',
  summary: "List a session's messages and tool results, oldest first",
  method: 'GET',
  path: '/api/v2/sessions/:session/messages',
  access: talking('read'),
  query: sessionFilter.extend(paging),
  output: many(sessionMessage),
  async handler(context) {
    const row = await findSession(context, context.params.session, context.query);
    const page = await pageAndMayCommit<SessionMessage>(context.db, context.query, {
      select: messageColumns,
      from: sql`lvng.agent_messages where session_id = ${row.id}`,
      orderBy: sql`number`,
    });
    return { success: true, ...page };
  },
});

export const deleteSession = defineOperation({
  name: 'sessions_delete',
  summary: 'Delete one of your sessions with an agent, and its messages',
  method: 'DELETE',
  path: '/api/v2/sessions/:session',
  access: talking('write'),
  query: sessionFilter,
  output: succeeded,
  async handler(context) {
    const row = await findSession(context, context.params.session, context.query);
    if (row.user_id !== context.caller.userId) throw forbidden('Only its owner deletes a session');
    await context.db.queryAndMayCommit(sql`delete from lvng.agent_sessions where id = ${row.id}`);
    return { success: true };
  },
});

export const answerSession = defineOperation({
  name: 'session_messages_create',
  summary: "Answer in the agent's place, in a session that it handed over to a person",
  method: 'POST',
  path: '/api/v2/sessions/:session/messages',
  access: takingOver,
  body: z.object({ content: nonBlank(40_000) }),
  statuses: [201],
  output: one(sessionMessage),
  async handler(context) {
    const { db, params, body } = context;
    const row = await findSession(context, params.session);
    const messageId = randomUUID();
    await db.query(
      sql`select lvng_private.answer_session(${row.id}, ${messageId}, ${body.content})`,
    );
    const rows = await db.queryAndMayCommit<SessionMessage>(
      sql`select ${messageColumns} from lvng.agent_messages where id = ${messageId}`,
    );
    return { success: true, data: found(rows, 'Message') };
  },
});

export const resumeSession = defineOperation({
  name: 'sessions_resume',
  summary: 'Give a session that was handed over back to its agent',
  method: 'POST',
  path: '/api/v2/sessions/:session/resume',
  access: takingOver,
  output: succeeded,
  async handler(context) {
    const row = await findSession(context, context.params.session);
    await context.db.queryAndMayCommit(sql`select lvng_private.resume_session(${row.id})`);
    return { success: true };
  },
});
