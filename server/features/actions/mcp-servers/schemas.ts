import { z } from 'zod';
import { sql } from '../../../core/database/sql.ts';
import { storedObject, time, uuid } from '../../../core/operations/envelopes.ts';
import { choice, description, nonBlank } from '../../../core/operations/fields.ts';
import { headers } from '../http/request.ts';

const TYPES = ['http', 'sse'] as const;
const PROTOCOL_HEADER = /^(mcp-.*|accept|content-.*|last-event-id)$/i;
/** What proves who calls us, and what says where the request went. */
const PRIVATE_HEADER =
  /^((proxy-)?authorization|cookie|apikey|x-api-key|x-model-api-key|x-device-fingerprint|referer|forwarded|x-(forwarded|original)-(host|ur[il]))$/i;

export const server = z
  .object({
    id: uuid,
    name: z.string(),
    slug: z.string().describe('Its actions are named `mcp.<slug>.<tool>`.'),
    description: z.string().nullable(),
    type: z.enum(TYPES),
    config: z.object({
      url: z.string(),
      headers: storedObject.describe('Every value is `***`, unless it only names a secret.'),
      forward_headers: z.array(z.string()),
    }),
    tools: z.array(z.object({ name: z.string(), action: z.string() })),
    checked_at: time.nullable().describe('When its tools were last asked for.'),
    error: z.string().nullable().describe('Why that failed.'),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'McpServer' });
export type Server = z.infer<typeof server>;

export const serverColumns = sql`
  id, name, slug, description, type, config, checked_at, error, created_at, updated_at,
  array(
    select json_build_object('name', t.name, 'action', 'mcp.' || mcp_servers.slug || '.' || t.slug)
    from lvng.mcp_tools t where t.mcp_server_id = mcp_servers.id order by t.slug
  ) as tools`;

const isForwardable = (name: string): boolean =>
  headers.safeParse({ [name]: '' }).success &&
  !PRIVATE_HEADER.test(name) &&
  !PROTOCOL_HEADER.test(name);

const url = nonBlank(2000).trim();
const config = z
  .object({
    url,
    headers: headers.nullable().describe('Write-only. `***` keeps a stored value.'),
    forward_headers: z
      .array(
        z
          .string()
          .trim()
          .max(200)
          .refine(
            isForwardable,
            'must name a header that carries no credential, host or part of the protocol',
          ),
      )
      .max(20)
      .nullable()
      .describe("Headers of the caller's request that go on to the server with each call."),
  })
  .partial();

const name = nonBlank(200).trim();
export const serverChanges = z
  .object({
    name,
    description: description.nullable(),
    type: choice(TYPES).describe('`http` is Streamable HTTP, and the default.'),
    config: config.describe('A change leaves the keys that it does not send.'),
  })
  .partial();
export const newServer = serverChanges.extend({ name, config: config.extend({ url }) });
export type ServerChanges = z.output<typeof serverChanges>;
