import type { CallToolResult, Tool } from '@modelcontextprotocol/client';
import type { Db } from '../../../core/database/database.ts';
import { type Sql, sql } from '../../../core/database/sql.ts';
import { secretsNamedIn } from '../../../core/expressions/index.ts';
import { parseId } from '../../../core/ids.ts';
import { type JsonSchema, applySchema, checkSchema } from '../../../core/json-schema.ts';
import { type JsonObject, anyObject } from '../../../core/operations/fields.ts';
import { parse } from '../../../core/operations/validate.ts';
import { type Action, type EffectContext, MAX_RESULT_BYTES } from '../action.ts';
import { jsonWithoutBinary } from '../binary.ts';
import { throughBreaker } from '../breaker.ts';
import { ActionError } from '../errors.ts';
import { renderingToFit } from '../fit.ts';
import { parsedIfJson } from '../http/response.ts';
import { loadConnection, targetOf } from './connection.ts';
import { slugOfServer } from './names.ts';
import type { Server } from './schemas.ts';
import { inSession } from './session.ts';

export interface McpTool {
  action: string;
  /** The server's own name for it. */
  name: string;
  description: string;
  input_schema: JsonSchema;
  risk_level: Action['riskLevel'];
  server_id: string;
  server_name: string;
  config: Server['config'];
}

function resultOf({ content, structuredContent, isError }: CallToolResult): JsonObject {
  const text = content.flatMap((block) => (block.type === 'text' ? block.text : [])).join('\n');
  if (isError) throw new ActionError(`The tool failed${text ? `: ${text}` : ''}`);
  const others = content.filter((block) => block.type !== 'text');
  // The text is often the same JSON, and still has the digits of its long integers.
  const data = structuredContent === undefined ? undefined : JSON.stringify(structuredContent);
  const exact = (json: string): unknown =>
    parsedIfJson(isSameJson(text, json) ? text : json, 'json');
  const result = {
    text,
    ...(data !== undefined && { data: exact(data) }),
    ...(others.length > 0 && { attachments: exact(JSON.stringify(others)) }),
  };
  // The tool has acted, so an image that is too large to keep must not fail the call.
  const fits = Buffer.byteLength(JSON.stringify(result)) <= MAX_RESULT_BYTES;
  return fits ? result : (JSON.parse(jsonWithoutBinary(result)) as JsonObject);
}

function isSameJson(text: string, json: string): boolean {
  try {
    return JSON.stringify(JSON.parse(text)) === json;
  } catch {
    return false;
  }
}

async function call(tool: McpTool, args: JsonObject, context: EffectContext): Promise<JsonObject> {
  const { services, inScope, keyring, header } = context;
  const { name, server_id: id } = tool;
  const [connection] = await inScope((db) =>
    Promise.all([
      loadConnection(db, services.vault, id),
      db.queryAndMayCommit(sql`select lvng_private.note_mcp_use(${[id]})`),
    ]),
  );
  const target = targetOf(connection, keyring, header);
  const toolDefinition = { name, inputSchema: tool.input_schema as Tool['inputSchema'] };
  return resultOf(
    await throughBreaker(context, new URL(target.url).origin, () =>
      inSession(target, context, (client, options) =>
        client.callTool({ name, arguments: args }, { ...options, toolDefinition }),
      ),
    ),
  );
}

/** With a schema that we cannot use, the server alone checks the arguments. */
function usable(schema: JsonSchema): JsonSchema | null {
  try {
    checkSchema(schema);
    return schema;
  } catch {
    return null;
  }
}

function actionOf(tool: McpTool): Action {
  return {
    name: tool.action,
    toolName: tool.action.replace(/[^.]+$/, () => tool.name),
    description: tool.description,
    provider: 'mcp',
    domain: 'tools',
    riskLevel: tool.risk_level,
    isWrite: () => tool.risk_level !== 'low',
    whyUnconnected({ secrets }) {
      const missing = secretsNamedIn(tool.config).find((name) => !secrets.has(name));
      return missing && `The MCP server ${tool.server_name} needs a secret named ${missing}`;
    },
    schema: () => tool.input_schema,
    render: renderingToFit(() => tool.input_schema),
    parse: (args) => applySchema(usable(tool.input_schema), parse(anyObject, args), 'args'),
    send: (args, context) => call(tool, args, context),
  };
}

/** `s` is the server, and `t` the tool. */
export async function mcpActions(db: Db, condition: Sql = sql`true`): Promise<Action[]> {
  const tools = await db.query<McpTool>(sql`
    select 'mcp.' || s.slug || '.' || t.slug as action, t.name, t.description, t.input_schema, t.risk_level,
      s.id as server_id, s.name as server_name, s.config
    from lvng.mcp_servers s join lvng.mcp_tools t on t.mcp_server_id = s.id where ${condition} order by s.slug, t.slug`);
  return tools.map(actionOf);
}

export async function findMcpAction(db: Db, plainName: string): Promise<Action | undefined> {
  const [, server, tool] = /^mcp\.([^.]+)\.([^.]+)$/.exec(plainName) ?? [];
  return server
    ? (await mcpActions(db, sql`s.slug = ${server} and t.slug = ${tool}`))[0]
    : undefined;
}

const spellingsOf = (server: string): string[] => [slugOfServer(server), parseId(server) ?? ''];
const isOneOf = (servers: string[]): Sql =>
  sql`array[s.slug, s.id::text] && ${servers.flatMap(spellingsOf)}`;

/** The actions of these MCP servers, by name or id. It may queue a job, so the transaction must be one that writes. */
export async function actionsOfMcpServers(db: Db, servers: string[]): Promise<Action[]> {
  if (servers.length === 0) return [];
  const [actions] = await Promise.all([
    mcpActions(db, isOneOf(servers)),
    db.query(
      sql`select lvng_private.note_mcp_use(array(select s.id from lvng.mcp_servers s where ${isOneOf(servers)}))`,
    ),
  ]);
  return actions;
}

/** Those of these names or ids that are no MCP server's, for warnings. */
export async function unknownMcpServers(db: Db, servers: string[]): Promise<string[]> {
  if (servers.length === 0) return [];
  const rows = await db.query<{ id: string; slug: string }>(
    sql`select id, slug from lvng.mcp_servers s where ${isOneOf(servers)}`,
  );
  const known = new Set(rows.flatMap(({ id, slug }) => [id, slug]));
  return servers.filter((server) => !spellingsOf(server).some((spelling) => known.has(spelling)));
}
