// What the client knows of the API, from the OpenAPI document alone.
import { compile, type JSONSchema } from 'json-schema-to-typescript';

export const CLIENT_TYPES_FILE = 'sdk/api.generated.ts';

type Content = Record<string, { schema: JSONSchema }>;

interface Entry {
  operationId: string;
  summary: string;
  parameters: { name?: string; in?: string; required?: boolean; schema?: JSONSchema }[];
  requestBody?: { content: Content };
  responses: Record<string, { content?: Content }>;
}

interface Document {
  paths: Record<string, Record<string, Entry>>;
  components: { schemas: Record<string, JSONSchema> };
}

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'multipart/form-data';

const objectOf = (properties: Record<string, JSONSchema>): JSONSchema => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});

/** The path's parameters, the query and the body, as one object. */
function inputOf({ parameters, requestBody }: Entry): JSONSchema {
  const body = (requestBody?.content[JSON_TYPE] ?? requestBody?.content[FORM_TYPE])?.schema;
  const own = parameters.filter((parameter) => parameter.name);
  const merged: JSONSchema = {
    type: 'object',
    properties: {
      ...Object.fromEntries(own.map(({ name = '', schema = {} }) => [name, schema])),
      ...body?.properties,
    },
    required: [
      ...own.flatMap(({ name = '', required }) => (required ? name : [])),
      ...(Array.isArray(body?.required) ? body.required : []),
    ],
  };
  if (body && !body.properties) return own.length > 0 ? { allOf: [merged, body] } : body;
  const isEmpty = Object.keys(merged.properties ?? {}).length === 0;
  return isEmpty ? { tsType: 'Record<string, never>' } : merged;
}

const answersOf = ({ responses }: Entry): Content =>
  Object.values(responses).find(({ content }) => content)?.content ?? {};

function typesOf(entry: Entry): JSONSchema {
  const answers = answersOf(entry);
  const output = answers[JSON_TYPE]?.schema ?? { type: 'string' };
  return {
    description: `${entry.summary}.`,
    ...objectOf({
      input: inputOf(entry),
      output,
      ...('text/event-stream' in answers && { streams: { const: true } }),
    }),
  };
}

/** A title, or a reference with a description, would become a type of its own. A file is sent as a Blob. */
function forTypeScript(key: string, value: unknown): unknown {
  if (key === 'title' && typeof value === 'string') return undefined;
  const { $ref, format, contentMediaType } = Object(value) as Record<string, unknown>;
  if (typeof $ref === 'string') return { $ref: $ref.replace('#/components/schemas/', '#/$defs/') };
  return format === 'binary' || typeof contentMediaType === 'string' ? { tsType: 'Blob' } : value;
}

export async function clientTypes(openApi: object): Promise<string> {
  const { paths, components } = JSON.parse(JSON.stringify(openApi), forTypeScript) as Document;
  const entries = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, entry]) => ({ path, method, entry })),
  );
  const { Error: error, ...$defs } = components.schemas;
  const codes = ((error?.properties?.code?.examples ?? []) as string[]).map((code) => `'${code}'`);
  const operations = Object.fromEntries(
    entries.map(({ entry }) => [entry.operationId, typesOf(entry)]),
  );
  const types = await compile({ ...objectOf(operations), $defs }, 'Operations', {
    additionalProperties: false,
    ignoreMinAndMaxItems: true,
    bannerComment: '// Written by `npm run generate`, from openapi.json.',
    style: { singleQuote: true, printWidth: 100 },
  });

  const routes = entries.map(({ path, method, entry }) => {
    const query = entry.parameters.filter((each) => each.in === 'query').map(({ name }) => name);
    const route = {
      method: method.toUpperCase(),
      path,
      query: query.length > 0 ? query : undefined,
      isForm: entry.requestBody?.content[FORM_TYPE] && true,
    };
    return `  ${entry.operationId}: ${JSON.stringify(route)},`;
  });
  return `${types}
export type KnownErrorCode =\n  | ${codes.join('\n  | ')};

export interface Route {
  method: string;
  path: string;
  query?: string[];
  isForm?: boolean;
}

export const routes: Record<keyof Operations, Route> = {\n${routes.join('\n')}\n};
`;
}
