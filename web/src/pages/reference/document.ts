// The parts of the OpenAPI document that the reference shows.
export interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  format?: string;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

type Content = Record<string, { schema: Schema }>;

interface Entry {
  operationId: string;
  summary: string;
  description?: string;
  tags: string[];
  security: unknown[];
  parameters: { name?: string; in?: string; required?: boolean; schema?: Schema }[];
  requestBody?: { content: Content };
  responses: Record<string, { content?: Content }>;
  'x-takes-list'?: boolean;
}

export interface OpenApi {
  paths: Record<string, Record<string, Entry>>;
  components: { schemas: Record<string, Schema> };
}

export type Operation = Entry & { method: string; path: string };

export function operationsOf({ paths }: OpenApi): Operation[] {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, entry]) => ({
      ...entry,
      method: method.toUpperCase(),
      path,
    })),
  );
}

/** A schema with its reference followed, and with null left out of its alternatives. */
export function resolved(document: OpenApi, schema: Schema): Schema {
  const alternatives = (schema.anyOf ?? schema.oneOf)?.filter(({ type }) => type !== 'null');
  const inner = schema.$ref
    ? document.components.schemas[schema.$ref.split('/').at(-1) ?? '']
    : alternatives?.length === 1 && alternatives[0];
  if (!inner) return schema;
  const own = resolved(document, inner);
  return { ...own, description: schema.description ?? own.description };
}

/** The body or the answer for one row, where the operation also takes a list of rows. */
export const singleFormOf = (operation: Operation, schema: Schema): Schema =>
  (operation['x-takes-list'] && schema.anyOf?.[0]) || schema;

export function typeOf(schema: Schema): string {
  const alternatives = schema.anyOf ?? schema.oneOf;
  if (schema.$ref) return schema.$ref.split('/').at(-1) ?? '';
  if (alternatives) return [...new Set(alternatives.map(typeOf))].join(' | ');
  if (schema.const !== undefined) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(' | ');
  if (schema.items) return `list of ${typeOf(schema.items)}`;
  return schema.format ?? [schema.type ?? 'any'].flat().join(' | ');
}

function sampleOf(document: OpenApi, given: Schema): unknown {
  const { enum: choices, type, properties = {}, required = [] } = resolved(document, given);
  if (choices) return choices[0];
  if (type === 'object')
    return Object.fromEntries(
      required.map((name) => [name, sampleOf(document, properties[name] ?? {})]),
    );
  return { array: [], integer: 1, number: 1, boolean: true }[String(type)] ?? '…';
}

export function curlOf(document: OpenApi, operation: Operation): string {
  const { method, path, security, parameters, requestBody } = operation;
  const query = parameters
    .filter((each) => each.in === 'query' && each.required)
    .map(({ name }) => `${name}=…`);
  const url =
    location.origin +
    path.replace(/\{(\w+)\}/g, (_all, name: string) => `$${name.toUpperCase()}`) +
    (query.length > 0 ? `?${query.join('&')}` : '');
  const body = requestBody?.content['application/json']?.schema;
  return [
    `curl ${method === 'GET' ? '' : `-X ${method} `}"${url}"`,
    security.length > 0 &&
      `-H "Authorization: Bearer $${security.length === 1 ? 'ACCESS_TOKEN' : 'LVNG_API_KEY'}"`,
    body && `-d '${JSON.stringify(sampleOf(document, singleFormOf(operation, body)))}'`,
    !body && requestBody?.content['multipart/form-data'] && '-F file=@document.pdf',
  ]
    .filter(Boolean)
    .join(' \\\n  ');
}
