// An operation's path, query and body as one flat object of arguments, which is how tools take them.
import { invalid } from '../errors.ts';
import { asJsonSchema, type JsonSchema } from './as-json-schema.ts';
import type { JsonObject } from './fields.ts';
import { isIdParam, type RouteShape } from './route.ts';
import type { RawInput } from './validate.ts';

export interface FlatInput {
  schema: JsonSchema;
  inputOf: (args: JsonObject) => RawInput;
}

/** Each is described by the segment before it: `/runs/:runId` is "one of the runs". */
function pathArguments(route: RouteShape): Record<string, JsonSchema> {
  return Object.fromEntries(
    [...route.path.matchAll(/(?<=([\w-]+)\/):(\w+)/g)].map(([, things = '', name = '']) => {
      const which = `one of the ${things.replaceAll('-', ' ')}`;
      const description = isIdParam(route, name) ? `The id of ${which}.` : `Names ${which}.`;
      return [name, { type: 'string', description }];
    }),
  );
}

/** As a URL would have carried it. */
export const asQueryText = (value: unknown): unknown =>
  typeof value === 'number' || typeof value === 'boolean' ? String(value) : (value ?? '');

export function flatInputOf(route: RouteShape): FlatInput {
  const inPath = pathArguments(route);
  const [query, body] = [route.query, route.body].map((part) => part && asJsonSchema(part));
  const inQuery = query?.properties ?? {};
  const schema = {
    type: 'object',
    properties: { ...body?.properties, ...inQuery, ...inPath },
    required: [...Object.keys(inPath), ...(query?.required ?? []), ...(body?.required ?? [])],
    $defs: body?.$defs,
  };
  const placeOf = ([name]: [string, unknown]): keyof RawInput => {
    if (Object.hasOwn(inPath, name)) return 'params';
    return Object.hasOwn(inQuery, name) || !body ? 'query' : 'body';
  };
  return {
    schema: JSON.parse(JSON.stringify(schema)) as JsonSchema,
    inputOf(args) {
      const missing = Object.keys(inPath).find((name) => (args[name] ?? '') === '');
      if (missing) throw invalid(missing, 'is required');
      const { params = [], query = [], body = [] } = Object.groupBy(Object.entries(args), placeOf);
      return {
        params: Object.fromEntries(params),
        query: Object.fromEntries(query.map(([name, value]) => [name, asQueryText(value)])),
        body: Object.fromEntries(body),
      };
    },
  };
}
