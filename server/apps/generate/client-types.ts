// What the client knows of the API, from the OpenAPI document alone.
import { compile, type JSONSchema } from 'json-schema-to-typescript';

type Content = Record<string, { schema: JSONSchema }>;

interface Entry {
  operationId: string;
  summary: string;
  'x-takes-list'?: boolean;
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

/** Of an operation that also takes a list, the types are those of one row. */
const singleOf = (entry: Entry, schema: JSONSchema | undefined): JSONSchema | undefined =>
  entry['x-takes-list'] ? schema?.anyOf?.[0] : schema;

/** The path's parameters, the query and the body, as one object. */
function inputOf(entry: Entry): JSONSchema {
  const { parameters, requestBody: { content } = { content: {} as Content } } = entry;
  const body = singleOf(entry, (content[JSON_TYPE] ?? content[FORM_TYPE])?.schema);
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
  const output = singleOf(entry, answers[JSON_TYPE]?.schema) ?? { type: 'string' };
  return {
    description: `${entry.summary}.`,
    ...objectOf({
      input: inputOf(entry),
      output,
      ...('text/event-stream' in answers && { streams: { const: true } }),
      ...(entry['x-takes-list'] && { takesList: { const: true } }),
    }),
  };
}

/** A title, or a reference with a description, would become a type of its own. A file is sent as a Blob. */
function forTypeScript(openApi: object, localName: (name: string) => string): Document {
  return JSON.parse(JSON.stringify(openApi), (key, value: unknown) => {
    if (key === 'title' && typeof value === 'string') return undefined;
    const { $ref, format, contentMediaType } = Object(value) as Record<string, unknown>;
    if (typeof $ref === 'string')
      return {
        $ref: $ref.replace(
          /^#\/components\/schemas\/(.+)/,
          (_all, name: string) => `#/$defs/${localName(name)}`,
        ),
      };
    return format === 'binary' || typeof contentMediaType === 'string' ? { tsType: 'Blob' } : value;
  }) as Document;
}

/**
 * `taken` has the names that other code in the same file uses. A table may be called `records` or
 * `items`, so a type of such a name is declared under another, and exported under its own.
 */
export async function clientTypes(
  openApi: object,
  taken: ReadonlySet<string> = new Set(),
): Promise<string> {
  const localName = (name: string): string => (taken.has(name) ? `${name}_` : name);
  const { paths, components } = forTypeScript(openApi, localName);
  const entries = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, entry]) => ({ path, method, entry })),
  );
  const { Error: error, ...named } = components.schemas;
  const $defs = Object.fromEntries(
    Object.entries(named).map(([name, schema]) => [localName(name), schema]),
  );
  const codes = ((error?.properties?.code?.examples ?? []) as string[]).map((code) => `'${code}'`);
  const operations = Object.fromEntries(
    entries.map(({ entry }) => [entry.operationId, typesOf(entry)]),
  );
  const types = await compile({ ...objectOf(operations), $defs }, 'Operations', {
    additionalProperties: false,
    ignoreMinAndMaxItems: true,
    bannerComment: '',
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
  const aliases = Object.keys(named)
    .filter((name) => localName(name) !== name && types.includes(` ${localName(name)} `))
    .map((name) => `export type { ${localName(name)} as ${name} };\n`);
  return `${types}${aliases.join('')}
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
