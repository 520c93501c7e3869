import { z } from 'zod';
import type { Db, InScope } from '../../../core/database/database.ts';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { assignments, sql } from '../../../core/database/sql.ts';
import { found } from '../../../core/errors.ts';
import { type Context, type Reply, defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded } from '../../../core/operations/envelopes.ts';
import { type JsonObject, paging } from '../../../core/operations/fields.ts';
import type { Services } from '../../../core/services.ts';
import { checkMarkers, checkUrl } from '../http/check.ts';
import { writtenOrigin } from '../http/templates.ts';
import { afterChange, shown } from '../http/write-only.ts';
import { loadConnection, storingHeaders } from '../mcp-servers/connection.ts';
import { refreshTools } from '../mcp-servers/listing.ts';
import { slugOfServer } from '../mcp-servers/names.ts';
import {
  type Server,
  type ServerChanges,
  newServer,
  server,
  serverChanges,
  serverColumns,
} from '../mcp-servers/schemas.ts';

type Answer = { success: boolean; data: Server };

const storedFields = server.pick({
  name: true,
  slug: true,
  description: true,
  type: true,
  config: true,
});

async function checkConfig(
  { body: { config } }: { body: ServerChanges },
  services: Services,
): Promise<void> {
  checkMarkers({ config });
  if (config?.url) await checkUrl('config.url', config.url, services);
}

function headersAfter(
  stored: JsonObject | null,
  { config }: ServerChanges,
  changesOrigin: boolean,
): JsonObject {
  return afterChange('config.headers', stored, config?.headers, changesOrigin) ?? {};
}

function shownConfig(config: NonNullable<ServerChanges['config']>, headers: JsonObject): string {
  return JSON.stringify({
    url: config.url,
    headers: shown(headers),
    forward_headers: config.forward_headers ?? [],
  });
}

function readServer(db: Db, id: string): Promise<Server[]> {
  return db.query<Server>(sql`select ${serverColumns} from lvng.mcp_servers where id = ${id}`);
}

/** The tools are listed once the change is committed, since no transaction waits for the outside. */
async function saved(
  { db, services, inScope, header, afterCommit }: Context,
  id: string,
): Promise<Answer> {
  await db.query(sql`select lvng_private.note_mcp_change(${id})`);
  afterCommit(() => refreshTools({ services, inScope, header }, id));
  return { success: true, data: found(await readServer(db, id), 'MCP server') };
}

async function withItsTools(
  reply: Reply<Answer>,
  { inScope }: { inScope: InScope },
): Promise<Reply<Answer>> {
  const [data = reply.body.data] = await inScope((db) => readServer(db, reply.body.data.id));
  // The same object, which may be marked as a replay.
  reply.body.data = data;
  return reply;
}

export const createServer = defineOperation({
  name: 'mcps_create',
  summary: 'Connect a remote MCP server, whose tools become actions for workflows and agents',
  method: 'POST',
  path: '/api/v2/mcps',
  access: { scope: 'admin' },
  body: newServer,
  statuses: [201],
  output: one(server),
  check: checkConfig,
  async handler({ body, ...context }) {
    const { db, caller, services } = context;
    const headers = headersAfter(null, body, false);
    const rows = await db.query<{ id: string }>(sql`
      insert into lvng.mcp_servers (name, slug, description, type, config)
      values (${body.name}, ${slugOfServer(body.name)}, ${body.description}, ${body.type ?? 'http'}, ${shownConfig(body.config, headers)})
      returning id`);
    const { id } = found(rows, 'MCP server');
    await db.query(storingHeaders(services.vault, caller.customerId ?? '', id, headers));
    return saved(context, id);
  },
  conclude: withItsTools,
});

export const listServers = defineOperation({
  name: 'mcps_list',
  summary: 'List the connected remote MCP servers and their tools, by name',
  method: 'GET',
  path: '/api/v2/mcps',
  access: { scope: 'actions:read' },
  query: z.object(paging),
  output: many(server),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Server>(db, query, {
      select: serverColumns,
      from: sql`lvng.mcp_servers`,
      orderBy: sql`slug`,
    });
    return { success: true, ...page };
  },
});

export const getServer = defineOperation({
  name: 'mcps_get',
  summary: "Get a remote MCP server and its tools, without its headers' values",
  method: 'GET',
  path: '/api/v2/mcps/:id',
  access: { scope: 'actions:read' },
  output: one(server),
  handler: async ({ db, params }) => ({
    success: true,
    data: found(await readServer(db, params.id), 'MCP server'),
  }),
});

export const updateServer = defineOperation({
  name: 'mcps_update',
  summary: 'Change a remote MCP server; for another origin, send its headers again',
  method: 'PATCH',
  path: '/api/v2/mcps/:id',
  access: { scope: 'admin' },
  body: serverChanges,
  output: one(server),
  check: checkConfig,
  async handler({ params: { id }, body, ...context }) {
    const { db, caller, services } = context;
    await db.query(sql`select from lvng.mcp_servers where id = ${id} for no key update`);
    const stored = await loadConnection(db, services.vault, id);
    const config = { ...stored.config, ...body.config };
    const headers = headersAfter(
      stored.headers,
      body,
      writtenOrigin(config.url) !== writtenOrigin(stored.config.url),
    );
    if (JSON.stringify(headers) !== JSON.stringify(stored.headers)) {
      await db.query(storingHeaders(services.vault, caller.customerId ?? '', id, headers));
    }
    const values = {
      ...body,
      slug: body.name && slugOfServer(body.name),
      config: shownConfig(config, headers),
    };
    await db.query(
      sql`update lvng.mcp_servers set ${assignments(storedFields, values)} where id = ${id}`,
    );
    return saved(context, id);
  },
  conclude: withItsTools,
});

export const refreshServer = defineOperation({
  name: 'mcps_refresh',
  summary: 'Ask a remote MCP server for its tools again; `error` tells when it cannot be reached',
  method: 'POST',
  path: '/api/v2/mcps/:id/refresh',
  access: { scope: 'admin' },
  callsOut: true,
  output: one(server),
  async handler({ db, params: { id }, services, inScope, header }) {
    await refreshTools({ services, inScope, header }, id);
    return { success: true, data: found(await readServer(db, id), 'MCP server') };
  },
});

export const deleteServer = defineOperation({
  name: 'mcps_delete',
  summary: 'Disconnect a remote MCP server, and remove its actions',
  method: 'DELETE',
  path: '/api/v2/mcps/:id',
  access: { scope: 'admin' },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.mcp_servers where id = ${params.id} returning id`,
      ),
      'MCP server',
    );
    return { success: true };
  },
});
