import { z } from 'zod';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { assignments, sql } from '../../../core/database/sql.ts';
import { found } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded } from '../../../core/operations/envelopes.ts';
import { paging } from '../../../core/operations/fields.ts';
import { checkBody, checkFields, movesOrigin } from '../tools/check.ts';
import {
  NO_CREDENTIALS,
  asShown,
  loadCredentials,
  storing,
  withChanges,
} from '../tools/credentials.ts';
import { type Tool, newTool, tool, toolChanges, toolColumns } from '../tools/schemas.ts';

const storedFields = toolChanges.omit({ type: true });

/** For a `json` column. The driver would write a list as an array of Postgres, and text as it is. */
const asJson = (value: unknown): string | null | undefined =>
  value === null ? null : JSON.stringify(value);

export const createTool = defineOperation({
  name: 'tools_create',
  summary: 'Make an HTTP request into an action',
  method: 'POST',
  path: '/api/v2/tools',
  access: { scope: 'admin' },
  body: newTool,
  statuses: [201],
  output: one(tool),
  check: checkFields,
  async handler({ db, body: sent, caller, services }) {
    const method = sent.method ?? ((sent.body ?? null) === null ? 'GET' : 'POST');
    checkBody({ method, body: sent.body });
    const credentials = withChanges(NO_CREDENTIALS, sent, false);
    const { headers, auth } = asShown(credentials);
    const rows = await db.query<Tool>(sql`
      insert into lvng.tools (name, description, method, url, params, body, parameters, headers, auth, risk_level, confirmation_required)
      values (
        ${sent.name}, ${sent.description}, ${method}, ${sent.url}, ${asJson(sent.params)}, ${asJson(sent.body)},
        ${asJson(sent.parameters)}, ${asJson(headers)}, ${asJson(auth)}, ${sent.risk_level}, ${sent.confirmation_required ?? false}
      ) returning ${toolColumns}`);
    const data = found(rows, 'Tool');
    await db.queryAndMayCommit(
      storing(services.vault, caller.customerId ?? '', data.id, credentials),
    );
    return { success: true, data };
  },
});

export const listTools = defineOperation({
  name: 'tools_list',
  summary: 'List tools, by name',
  method: 'GET',
  path: '/api/v2/tools',
  access: { scope: 'actions:read' },
  query: z.object(paging),
  output: many(tool),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Tool>(db, query, {
      select: toolColumns,
      from: sql`lvng.tools`,
      orderBy: sql`lower(name)`,
    });
    return { success: true, ...page };
  },
});

export const getTool = defineOperation({
  name: 'tools_get',
  summary: 'Get a tool, without its credentials',
  method: 'GET',
  path: '/api/v2/tools/:id',
  access: { scope: 'actions:read' },
  output: one(tool),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Tool>(
      sql`select ${toolColumns} from lvng.tools where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Tool') };
  },
});

export const updateTool = defineOperation({
  name: 'tools_update',
  summary: 'Change a tool; for another origin, send its credentials again',
  method: 'PATCH',
  path: '/api/v2/tools/:id',
  access: { scope: 'admin' },
  body: toolChanges,
  output: one(tool),
  check: checkFields,
  async handler({ db, params: { id }, body: sent, caller, services: { vault } }) {
    const customerId = caller.customerId ?? '';
    const stored = found(
      await db.query<Tool>(
        sql`select ${toolColumns} from lvng.tools where id = ${id} for no key update`,
      ),
      'Tool',
    );
    checkBody({ ...stored, ...sent });
    const before = await loadCredentials(db, vault, customerId, id);
    const credentials = withChanges(before, sent, movesOrigin(stored, sent));
    if (JSON.stringify(credentials) !== JSON.stringify(before))
      await db.query(storing(vault, customerId, id, credentials));

    const asText = Object.entries({
      params: sent.params,
      body: sent.body,
      parameters: sent.parameters,
      ...asShown(credentials),
    });
    const values = {
      ...sent,
      ...Object.fromEntries(asText.map(([field, value]) => [field, asJson(value)])),
    };
    const rows = await db.queryAndMayCommit<Tool>(
      sql`update lvng.tools set ${assignments(storedFields, values)} where id = ${id} returning ${toolColumns}`,
    );
    return { success: true, data: found(rows, 'Tool') };
  },
});

export const deleteTool = defineOperation({
  name: 'tools_delete',
  summary: 'Delete a tool',
  method: 'DELETE',
  path: '/api/v2/tools/:id',
  access: { scope: 'admin' },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(sql`delete from lvng.tools where id = ${params.id} returning id`),
      'Tool',
    );
    return { success: true };
  },
});
