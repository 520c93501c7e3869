import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { errorBody } from '../http/respond.ts';
import { packageDescription, version } from '../package.ts';
import type { Access } from './access.ts';
import { asJsonSchema, type JsonSchema } from './as-json-schema.ts';
import { isIdParam, isPublic, type Route } from './route.ts';

type Components = Record<string, JsonSchema>;

const SECURITY_SCHEMES = {
  bearer: { type: 'http', scheme: 'bearer', description: 'A Supabase JWT or an `lvng_sk_` key.' },
  keyInHeader: { type: 'apiKey', in: 'header', name: 'x-api-key' },
  keyInQuery: { type: 'apiKey', in: 'query', name: 'api_key' },
};

const SHARED_PARAMETERS = {
  CustomerId: {
    name: 'X-Customer-Id',
    in: 'header',
    description: "Chooses among the user's customers.",
    schema: { type: 'string', format: 'uuid' },
  },
  IdempotencyKey: {
    name: 'Idempotency-Key',
    in: 'header',
    description: 'The same request with the same key within 24 hours replays the first answer.',
    schema: { type: 'string', maxLength: 255 },
  },
};

/** Named schemas go into `components`. */
function toJsonSchema(schema: z.ZodType, components: Components): JsonSchema {
  const text = JSON.stringify(asJsonSchema(schema)).replaceAll(
    '"#/$defs/',
    '"#/components/schemas/',
  );
  const { $defs, ...root } = JSON.parse(text) as JsonSchema;
  Object.assign(components, $defs);
  return root;
}

const content = (schema: JsonSchema): object => ({ 'application/json': { schema } });

const TEXT = { schema: { type: 'string' } };

function bodyContent({ maxFileMegabytes, text }: Route, schema: JsonSchema): object {
  return {
    ...(maxFileMegabytes && { 'multipart/form-data': { schema } }),
    ...content(schema),
    ...(text?.field && { [text.type]: TEXT }),
  };
}

function answerContent({ streams, mayStream, text }: Route, schema: JsonSchema): object {
  if (text && !text.field) return { [text.type]: TEXT };
  return {
    ...(!streams && content(schema)),
    ...((streams || mayStream) && { 'text/event-stream': TEXT }),
  };
}

function parametersOf(operation: Route, components: Components): object[] {
  const inPath = [...operation.path.matchAll(/:(\w+)/g)].map(([, name = '']) => ({
    name,
    in: 'path',
    required: true,
    schema: isIdParam(operation, name) ? { type: 'string', format: 'uuid' } : { type: 'string' },
  }));
  const query = operation.query ? toJsonSchema(operation.query, components) : {};
  const inQuery = Object.entries(query.properties ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    required: query.required?.includes(name) ?? false,
    ...(typeof schema === 'object' &&
      'x-is-filter' in schema && { style: 'deepObject', explode: true }),
    schema,
  }));
  const shared = isPublic(operation)
    ? []
    : ['CustomerId', ...(operation.method === 'POST' ? ['IdempotencyKey'] : [])];
  return [
    ...inPath,
    ...inQuery,
    ...shared.map((name) => ({ $ref: `#/components/parameters/${name}` })),
  ];
}

function describeAccess({ scope, adminsOnly }: Access): string {
  const role = adminsOnly || scope === 'admin' ? 'For admins. ' : '';
  if (scope === 'none') return 'A key needs no scope.';
  if (scope === 'session') return `${role}Takes a JWT, not a key.`;
  return `${role}A key needs ${scope === 'any' ? 'any scope that reads' : `the scope \`${scope}\``}.`;
}

function securityOf(operation: Route): object[] {
  if (isPublic(operation)) return [];
  const schemes = operation.access.scope === 'session' ? ['bearer'] : Object.keys(SECURITY_SCHEMES);
  return schemes.map((scheme) => ({ [scheme]: [] }));
}

/** The first fixed segment of its path after the version: `api-keys`, `conversations`. */
export function resourceOf(operation: Route): string {
  if (isPublic(operation)) return 'public';
  return /^\/api\/(?:v2\/|app\/)?(?:developer\/)?([^/]+)/.exec(operation.path)?.[1] ?? 'other';
}

/** For an operation that takes a list too. The first of each `anyOf` is the single form. */
function withLists({ body, output, maxListLength }: Route): Pick<Route, 'body' | 'output'> {
  if (!maxListLength || !body || !(output instanceof z.ZodObject)) return { body, output };
  const { data } = output.shape as { data: z.ZodType };
  return {
    body: z.union([body, z.array(body).max(maxListLength)]),
    output: z.union([output, output.extend({ data: z.array(data) })]),
  };
}

function describeOperation(operation: Route, components: Components): object {
  const { name, summary, statuses = [200] } = operation;
  const { body, output } = withLists(operation);
  const success = answerContent(operation, toJsonSchema(output, components));
  return {
    operationId: name,
    summary,
    description: isPublic(operation)
      ? operation.description
      : [operation.description, describeAccess(operation.access)].join(' ').trim(),
    tags: [resourceOf(operation)],
    security: securityOf(operation),
    'x-takes-list': operation.maxListLength && true,
    parameters: parametersOf(operation, components),
    requestBody: body && {
      required: !body.safeParse({}).success,
      content: bodyContent(operation, toJsonSchema(body, components)),
    },
    responses: {
      ...Object.fromEntries(
        statuses.map((status) => [status, { description: STATUS_CODES[status], content: success }]),
      ),
      default: { $ref: '#/components/responses/Error' },
    },
  };
}

export function openApiDocument(operations: readonly Route[]): Record<string, unknown> {
  const schemas: Components = {};
  const paths: Record<string, Record<string, object>> = {};
  for (const operation of operations) {
    const path = (paths[operation.path.replace(/:(\w+)/g, '{$1}')] ??= {});
    path[operation.method.toLowerCase()] = describeOperation(operation, schemas);
  }
  const { error } = toJsonSchema(z.object({ error: errorBody }), schemas).properties ?? {};
  return {
    openapi: '3.1.0',
    info: {
      title: 'LVNG server',
      version,
      description: packageDescription,
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: '/' }],
    paths,
    components: {
      schemas,
      parameters: SHARED_PARAMETERS,
      responses: {
        Error: { description: 'A refusal or a failure.', content: content(error as JsonSchema) },
      },
      securitySchemes: SECURITY_SCHEMES,
    },
  };
}
