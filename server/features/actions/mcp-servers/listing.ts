import type { Tool } from '@modelcontextprotocol/client';
import { z } from 'zod';
import type { CommittableDb } from '../../../core/database/database.ts';
import { sql } from '../../../core/database/sql.ts';
import { GAVE_UP, type JobDefinition, defineJob } from '../../../core/jobs/define.ts';
import { isJsonObject, storableText } from '../../../core/json.ts';
import { type Keyring, loadKeyring } from '../../secrets/index.ts';
import type { ActionContext } from '../action.ts';
import { ActionError, explainFailure } from '../errors.ts';
import { parsedIfJson } from '../http/response.ts';
import type { McpTool } from './action.ts';
import { loadConnection, targetOf } from './connection.ts';
import { slugOfTool } from './names.ts';
import { inSession } from './session.ts';

const TIMEOUT_MS = 10_000;
const MAX_TOOLS = 200;
const MAX_NAME_LENGTH = 200;
const MAX_DESCRIPTION_LENGTH = 4000;
const MAX_SCHEMA_LENGTH = 32 * 1024;

type Row = Pick<McpTool, 'name' | 'description' | 'input_schema' | 'risk_level'> & { slug: string };

function riskOf({ annotations }: Tool): Row['risk_level'] {
  if (annotations?.readOnlyHint) return 'low';
  // By the protocol, a tool that writes is destructive unless it says otherwise.
  return annotations?.destructiveHint === false ? 'medium' : 'high';
}

function rowsOf(tools: Tool[], serverSlug: string, keyring: Keyring): Row[] {
  if (tools.length > MAX_TOOLS)
    throw new ActionError(`It has more than the limit of ${MAX_TOOLS} tools`);
  const taken = new Set<string>();
  // In one order, so that of two names with the same slug the same one keeps it.
  const distinct = [...new Map(tools.map((tool) => [storableText(tool.name), tool]))].sort(
    ([a], [b]) => (a < b ? -1 : 1),
  );
  return distinct.map(([name, tool]) => {
    if (name.length > MAX_NAME_LENGTH)
      throw new ActionError(`A tool's name has more than ${MAX_NAME_LENGTH} characters`);
    const slug = slugOfTool(name, serverSlug, taken);
    taken.add(slug);
    const json = JSON.stringify(tool.inputSchema);
    const schema = json.length <= MAX_SCHEMA_LENGTH && parsedIfJson(json);
    return {
      slug,
      name,
      description: keyring
        .mask(tool.description ?? tool.title ?? '')
        .slice(0, MAX_DESCRIPTION_LENGTH)
        .toWellFormed(),
      input_schema: isJsonObject(schema) ? keyring.mask(schema) : { type: 'object' },
      risk_level: riskOf(tool),
    };
  });
}

const storing = (id: string | null, rows: Row[], error: string | null) => (db: CommittableDb) =>
  db.queryAndMayCommit(
    sql`select lvng_private.store_mcp_tools(${id}, ${JSON.stringify(rows)}, ${error})`,
  );

/** Asks a server for its tools, with the secrets of the caller's workspace. A failure is noted on the server. */
export async function refreshTools(actionContext: ActionContext, id: string): Promise<void> {
  const { services, inScope, header } = actionContext;
  let keyring: Keyring | undefined;
  try {
    const [connection, secrets] = await inScope((db) =>
      Promise.all([loadConnection(db, services.vault, id), loadKeyring(db, services.vault, {})]),
    );
    keyring = secrets;
    const rows = await inSession(
      targetOf(connection, secrets, header),
      { ...actionContext, timeoutMs: TIMEOUT_MS },
      async (client, options) =>
        rowsOf((await client.listTools(undefined, options)).tools, connection.slug, secrets),
    );
    await inScope(storing(id, rows, null));
  } catch (error) {
    const failure = explainFailure(error, keyring);
    if (!(failure instanceof ActionError)) throw failure;
    await inScope(storing(id, [], failure.message));
  }
}

export const refreshToolsLater: JobDefinition = defineJob({
  name: 'mcps.list_tools',
  input: z.object({ id: z.string() }),
  async run({ input: { id }, services, inScope, stopping }) {
    const due = await inScope((db) =>
      db.queryAndMayCommit(
        sql`select from lvng.mcp_servers where id = ${id} and checked_at is null`,
      ),
    );
    if (due.length > 0) await refreshTools({ services, inScope, signal: stopping }, id);
  },
  abandon: storing(null, [], 'The one who was to list its tools was removed'),
  giveUp: (db, { id }) => storing(id, [], GAVE_UP)(db),
});
