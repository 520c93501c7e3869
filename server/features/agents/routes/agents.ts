import { z } from 'zod';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { assignments, join, raw, sql, where } from '../../../core/database/sql.ts';
import { found, invalid } from '../../../core/errors.ts';
import type { Access } from '../../../core/operations/access.ts';
import { type Context, defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded } from '../../../core/operations/envelopes.ts';
import { choice, id, paging } from '../../../core/operations/fields.ts';
import type { Services } from '../../../core/services.ts';
import { requireWorkspaceInReach, targetWorkspace } from '../../tenants/index.ts';
import { foundAgent, idOfAgent, talking } from '../find.ts';
import { headersChange, masked } from '../remote-headers.ts';
import { requireScopesOfAgent } from '../saving-scopes.ts';
import {
  type Agent,
  type AgentChanges,
  DEFAULTS,
  STATUSES,
  agent,
  agentChanges,
  agentColumnChanges,
  agentColumns,
  newAgent,
} from '../schemas.ts';
import { warningsAbout } from '../warnings.ts';

const changing: Access = { scope: 'agents:write', inWorkspace: true };

const warnings = z.array(z.string()).describe('What it names that is not there.');
const saved = succeeded.extend({ data: agent.extend({ warnings }), warnings });

async function checkUrl(
  { body }: { body: Pick<AgentChanges, 'remote_url'> },
  { outbound }: Services,
): Promise<void> {
  const refusal = body.remote_url && (await outbound.whyRefused(body.remote_url));
  if (refusal) throw invalid('remote_url', `is refused: ${refusal}`);
}

/** The columns that were sent, as they are stored. */
function columnsOf(body: Omit<AgentChanges, 'slug' | 'workspace_id'>): Record<string, unknown> {
  const sent: Record<string, unknown> = {
    ...body,
    system_prompt: body.system_prompt === undefined ? body.systemPrompt : body.system_prompt,
    remote_headers: body.remote_headers && masked(body.remote_headers),
  };
  return Object.fromEntries(
    Object.entries(DEFAULTS).flatMap(([name, fallback]) =>
      sent[name] === undefined ? [] : [[name, sent[name] ?? fallback]],
    ),
  );
}

async function withWarnings({ db, services }: Context, row: Agent): Promise<z.infer<typeof saved>> {
  const warnings = await warningsAbout(db, services, row);
  return { success: true, data: { ...row, warnings }, warnings };
}

export const createAgent = defineOperation({
  name: 'agents_create',
  summary: 'Create an agent: a model with instructions, tools and knowledge',
  method: 'POST',
  path: '/api/v2/agents',
  access: changing,
  body: newAgent,
  statuses: [201],
  output: saved,
  check: checkUrl,
  async handler(context) {
    const { db, body, caller } = context;
    const values = { ...DEFAULTS, ...columnsOf(body), name: body.name, slug: body.slug ?? '' };
    const rows = await db.query<Agent>(sql`
      insert into lvng.agents (workspace_id, ${raw(Object.keys(values).join(', '))})
      values (${targetWorkspace(caller, body.workspace_id)}, ${join(Object.values(values))})
      returning ${agentColumns}`);
    const created = found(rows, 'Agent');
    requireScopesOfAgent(context, created);
    const storing = await headersChange(context, { ...created, remote_headers: null }, body);
    if (storing) await db.query(storing);
    return withWarnings(context, created);
  },
});

export const listAgents = defineOperation({
  name: 'agents_list',
  summary: 'List the agents, newest first',
  method: 'GET',
  path: '/api/v2/agents',
  access: talking('read'),
  query: z.object({ ...paging, workspace_id: id.optional(), status: choice(STATUSES).optional() }),
  output: many(agent),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Agent>(db, query, {
      select: agentColumns,
      from: sql`lvng.agents ${where(
        query.workspace_id && sql`workspace_id = ${query.workspace_id}`,
        query.status && sql`status = ${query.status}`,
      )}`,
      orderBy: sql`created_at desc, id`,
    });
    return { success: true, ...page };
  },
});

export const getAgent = defineOperation({
  name: 'agents_get',
  summary: "Get an agent's settings, by its id or slug",
  method: 'GET',
  path: '/api/v2/agents/:agent',
  access: talking('read'),
  output: one(agent),
  async handler({ db, params, caller }) {
    const rows = await db.queryAndMayCommit<Agent>(
      sql`select ${agentColumns} from lvng.agents where id = ${idOfAgent(params.agent)}`,
    );
    return { success: true, data: foundAgent(rows, caller) };
  },
});

export const updateAgent = defineOperation({
  name: 'agents_update',
  summary: "Change an agent's instructions, model, tools or other settings",
  method: 'PATCH',
  path: '/api/v2/agents/:agent',
  access: changing,
  body: agentChanges,
  output: saved,
  check: checkUrl,
  async handler(context) {
    const { db, params, body, caller } = context;
    requireWorkspaceInReach(caller, body.workspace_id);
    const before = found(
      await db.query<Agent>(sql`
        select ${agentColumns} from lvng.agents where id = ${idOfAgent(params.agent)} for no key update`),
      'Agent',
    );
    const storing = await headersChange(context, before, body);
    if (storing) await db.query(storing);
    const rows = await db.query<Agent>(sql`
      update lvng.agents set ${assignments(agentColumnChanges, { ...body, ...columnsOf(body) })}
      where id = ${before.id} returning ${agentColumns}`);
    requireScopesOfAgent(context, found(rows, 'Agent'), before);
    // A new slug is carried into can_spawn after the update, and an agent may name itself there.
    const after = await db.query<Agent>(
      sql`select ${agentColumns} from lvng.agents where id = ${before.id}`,
    );
    return withWarnings(context, found(after, 'Agent'));
  },
});

export const deleteAgent = defineOperation({
  name: 'agents_delete',
  summary: 'Delete an agent, with all of its sessions, tasks and memories',
  method: 'DELETE',
  path: '/api/v2/agents/:agent',
  access: changing,
  output: succeeded,
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit(
      sql`delete from lvng.agents where id = ${idOfAgent(params.agent)} returning id`,
    );
    found(rows, 'Agent');
    return { success: true };
  },
});
