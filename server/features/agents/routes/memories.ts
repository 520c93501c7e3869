import { z } from 'zod';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { type Sql, sql, where } from '../../../core/database/sql.ts';
import { found } from '../../../core/errors.ts';
import { type Context, defineOperation } from '../../../core/operations/define.ts';
import { many, succeeded, time, uuid } from '../../../core/operations/envelopes.ts';
import { id, paging } from '../../../core/operations/fields.ts';
import { foundAgent, idOfAgent, talking } from '../find.ts';

const memory = z
  .object({
    id: uuid,
    agent_id: uuid,
    user_id: uuid.describe('Whose turn wrote it.'),
    end_user_id: uuid.nullable().describe('With none, it is about `user_id`.'),
    content: z.string(),
    created_at: time,
  })
  .meta({ id: 'AgentMemory' });

const filter = z.object({ end_user_id: id.optional().describe('Only the notes about them.') });

async function notesOf({ db, caller }: Context, agent: string, endUserId?: string): Promise<Sql> {
  const rows = await db.query<{ id: string }>(
    sql`select id from lvng.agents where id = ${idOfAgent(agent)}`,
  );
  return sql`lvng.agent_memories ${where(
    sql`agent_id = ${foundAgent(rows, caller).id}`,
    endUserId && sql`end_user_id = ${endUserId}`,
  )}`;
}

export const listMemories = defineOperation({
  name: 'agent_memories_list',
  summary: 'List what an agent remembers about you and your end users, newest first',
  method: 'GET',
  path: '/api/v2/agents/:agent/memories',
  access: talking('read'),
  query: filter.extend(paging),
  output: many(memory),
  async handler(context) {
    const { db, params, query } = context;
    const page = await pageAndMayCommit<z.infer<typeof memory>>(db, query, {
      select: sql`id, agent_id, user_id, end_user_id, content, created_at`,
      from: await notesOf(context, params.agent, query.end_user_id),
      orderBy: sql`created_at desc, id`,
    });
    return { success: true, ...page };
  },
});

export const eraseMemories = defineOperation({
  name: 'agent_memories_erase',
  summary: 'Erase all that an agent remembers about you and your end users, or about one of them',
  method: 'DELETE',
  path: '/api/v2/agents/:agent/memories',
  access: talking('write'),
  query: filter,
  output: succeeded,
  async handler(context) {
    const notes = await notesOf(context, context.params.agent, context.query.end_user_id);
    await context.db.queryAndMayCommit(sql`delete from ${notes}`);
    return { success: true };
  },
});

export const deleteMemory = defineOperation({
  name: 'agent_memories_delete',
  summary: "Erase one of an agent's notes",
  method: 'DELETE',
  path: '/api/v2/agents/:agent/memories/:id',
  access: talking('write'),
  output: succeeded,
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit(sql`
      delete from lvng.agent_memories where id = ${params.id} and agent_id = ${idOfAgent(params.agent)} returning id`);
    found(rows, 'Memory');
    return { success: true };
  },
});
