// An operation as a tool: one flat object of arguments for its path, query and body.
import type { Tool as Listing } from '@modelcontextprotocol/server';
import { invalid } from '../../core/errors.ts';
import { asJsonSchema, type JsonSchema } from '../../core/operations/as-json-schema.ts';
import type { GuardedOperation, Operation } from '../../core/operations/define.ts';
import { isPublic } from '../../core/operations/route.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { isIdParam, type RawInput } from '../../core/operations/validate.ts';

export interface Tool {
  operation: GuardedOperation;
  listing: Listing;
  inputOf: (args: JsonObject) => RawInput;
}

/** Deciding is left to people, and its own credential to the client. A stream has no place in a result. */
function isTool(operation: Operation): operation is GuardedOperation {
  if (isPublic(operation) || operation.access.scope === 'none') return false;
  return (
    !operation.decides && !operation.streams && !operation.isDownload && !operation.outsideTenant
  );
}

/** Each is described by the segment before it: `/runs/:runId` is "one of the runs". */
function pathArguments(path: string): Record<string, JsonSchema> {
  return Object.fromEntries(
    [...path.matchAll(/([\w-]+)\/:(\w+)/g)].map(([, things = '', name = '']) => {
      const which = `one of the ${things.replaceAll('-', ' ')}`;
      const description = isIdParam(name) ? `The id of ${which}.` : `Names ${which}.`;
      return [name, { type: 'string', description }];
    }),
  );
}

function annotationsOf(operation: GuardedOperation): Listing['annotations'] {
  const { method, access, callsOut, statuses, replaces } = operation;
  if (method === 'GET' || access.scope.endsWith('read')) {
    return { readOnlyHint: true, openWorldHint: false };
  }
  const startsWork = access.scope.endsWith('execute');
  // A client may skip its confirmation for a tool that is not destructive, which means that it only adds.
  const onlyAdds = statuses?.every((status) => status === 201) && !replaces && !startsWork;
  return {
    readOnlyHint: false,
    destructiveHint: !onlyAdds,
    idempotentHint: method !== 'POST',
    openWorldHint: startsWork || callsOut === true,
  };
}

const asQueryText = (value: unknown): unknown =>
  typeof value === 'number' || typeof value === 'boolean' ? String(value) : (value ?? '');

function toolOf(operation: GuardedOperation): Tool {
  const inPath = pathArguments(operation.path);
  const [query, body] = [operation.query, operation.body].map((part) => part && asJsonSchema(part));
  const inQuery = query?.properties ?? {};
  const inputSchema = {
    type: 'object',
    properties: { ...body?.properties, ...inQuery, ...inPath },
    required: [...Object.keys(inPath), ...(query?.required ?? []), ...(body?.required ?? [])],
    $defs: body?.$defs,
  };
  return {
    operation,
    listing: {
      name: operation.name,
      description: [`${operation.summary}.`, operation.description].join(' ').trim(),
      inputSchema: JSON.parse(JSON.stringify(inputSchema)) as Listing['inputSchema'],
      annotations: annotationsOf(operation),
    },
    inputOf(args) {
      const missing = Object.keys(inPath).find((name) => (args[name] ?? '') === '');
      if (missing) throw invalid(missing, 'is required');
      const placeOf = ([name]: [string, unknown]): keyof RawInput =>
        Object.hasOwn(inPath, name) ? 'params' : Object.hasOwn(inQuery, name) ? 'query' : 'body';
      const { params = [], query = [], body = [] } = Object.groupBy(Object.entries(args), placeOf);
      return {
        params: Object.fromEntries(params),
        query: Object.fromEntries(query.map(([name, value]) => [name, asQueryText(value)])),
        body: Object.fromEntries(body),
      };
    },
  };
}

const catalogs = new WeakMap<readonly Operation[], ReadonlyMap<string, Tool>>();

/** By name. */
export function toolsOf(operations: readonly Operation[]): ReadonlyMap<string, Tool> {
  const tools =
    catalogs.get(operations) ??
    new Map(operations.filter(isTool).map((operation) => [operation.name, toolOf(operation)]));
  catalogs.set(operations, tools);
  return tools;
}
