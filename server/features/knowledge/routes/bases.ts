import { z } from 'zod';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { assignments, sql, where } from '../../../core/database/sql.ts';
import { found } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded, time, uuid } from '../../../core/operations/envelopes.ts';
import { description, id, nonBlank, paging } from '../../../core/operations/fields.ts';
import { requireWorkspaceInReach, targetWorkspace } from '../../tenants/index.ts';

const base = z
  .object({
    id: uuid,
    workspace_id: uuid,
    name: z.string(),
    description: z.string().nullable(),
    is_default: z.boolean().describe('Of its workspace.'),
    file_count: z.int(),
    passage_count: z.int(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'KnowledgeBase' });
type Base = z.infer<typeof base>;

const columns = sql`id, workspace_id, name, description, is_default, file_count, passage_count, created_at, updated_at`;

const name = nonBlank(200).trim().describe('Unique in the customer. Agents name the base by it.');
const changes = z.object({ name, description: description.nullable(), workspace_id: id }).partial();

export const createBase = defineOperation({
  name: 'knowledge_bases_create',
  summary: 'Create a knowledge base: documents that agents and searches look in together',
  method: 'POST',
  path: '/api/v2/knowledge-bases',
  access: { scope: 'knowledge:write', inWorkspace: true },
  body: changes.extend({ name, workspace_id: id.nullish() }),
  statuses: [201],
  output: one(base),
  async handler({ db, body, caller }) {
    const rows = await db.queryAndMayCommit<Base>(sql`
      insert into lvng.knowledge_bases (workspace_id, name, description)
      values (${targetWorkspace(caller, body.workspace_id)}, ${body.name}, ${body.description}) returning ${columns}`);
    return { success: true, data: found(rows, 'Knowledge base') };
  },
});

export const listBases = defineOperation({
  name: 'knowledge_bases_list',
  summary: 'List knowledge bases, by name',
  method: 'GET',
  path: '/api/v2/knowledge-bases',
  access: { scope: 'knowledge:read', inWorkspace: true },
  query: z.object({ ...paging, workspace_id: id.optional() }),
  output: many(base),
  async handler({ db, query: { workspace_id: workspaceId, ...range } }) {
    const page = await pageAndMayCommit<Base>(db, range, {
      select: columns,
      from: sql`lvng.knowledge_bases ${where(workspaceId && sql`workspace_id = ${workspaceId}`)}`,
      orderBy: sql`lower(name)`,
    });
    return { success: true, ...page };
  },
});

export const getBase = defineOperation({
  name: 'knowledge_bases_get',
  summary: 'Get a knowledge base, with its counts of files and passages',
  method: 'GET',
  path: '/api/v2/knowledge-bases/:id',
  access: { scope: 'knowledge:read', inWorkspace: true },
  output: one(base),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Base>(
      sql`select ${columns} from lvng.knowledge_bases where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Knowledge base') };
  },
});

export const updateBase = defineOperation({
  name: 'knowledge_bases_update',
  summary: 'Rename or describe a knowledge base, or move it to another workspace',
  method: 'PATCH',
  path: '/api/v2/knowledge-bases/:id',
  access: { scope: 'knowledge:write', inWorkspace: true },
  body: changes,
  output: one(base),
  async handler({ db, params, body, caller }) {
    requireWorkspaceInReach(caller, body.workspace_id);
    const rows = await db.queryAndMayCommit<Base>(
      sql`update lvng.knowledge_bases set ${assignments(changes, body)} where id = ${params.id} returning ${columns}`,
    );
    return { success: true, data: found(rows, 'Knowledge base') };
  },
});

export const deleteBase = defineOperation({
  name: 'knowledge_bases_delete',
  summary: 'Delete a knowledge base and all of its files',
  method: 'DELETE',
  path: '/api/v2/knowledge-bases/:id',
  access: { scope: 'knowledge:write', inWorkspace: true },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.knowledge_bases where id = ${params.id} returning id`,
      ),
      'Knowledge base',
    );
    return { success: true };
  },
});
