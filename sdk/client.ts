import { routes, type Operations, type Route } from './api.generated.ts';
import { LvngError, type ErrorBody } from './errors.ts';
import { eventsOf, type StreamEvent } from './events.ts';
import { outgoingOf } from './outgoing.ts';
import { Transport, type CallOptions, type ClientOptions } from './transport.ts';

export type OperationName = keyof Operations;
export type Input<Name extends OperationName> = Operations[Name]['input'];
export type Output<Name extends OperationName> = Operations[Name]['output'];

/** The input may be left out where none of it is required. */
type Arguments<Name extends OperationName> =
  Record<string, never> extends Input<Name>
    ? [input?: Input<Name>, options?: CallOptions]
    : [input: Input<Name>, options?: CallOptions];

interface Page {
  pagination: { hasMore: boolean; cursor?: string | null };
}

export type NamesOf<Shape> = {
  [Name in OperationName]: Operations[Name] extends Shape ? Name : never;
}[OperationName];

export type ListName = NamesOf<{ output: Page }>;
export type StreamName = NamesOf<{ streams: true }>;
export type Item<Name extends ListName> = Extract<
  Output<Name>[keyof Output<Name>],
  unknown[]
>[number];

interface GraphqlAnswer<Data> {
  data?: Data;
  errors?: { message: string; extensions?: ErrorBody }[];
}

const PAGE_SIZE = 100;

function routeOf(name: OperationName): Route {
  if (Object.hasOwn(routes, name)) return routes[name];
  throw new LvngError(0, {
    code: 'UNKNOWN_OPERATION',
    message: `This client has no operation named ${name}. An app's operations are in its generated/client.ts, which lvng generate rewrites`,
  });
}

async function answerOf(response: Response): Promise<unknown> {
  return response.headers.get('content-type')?.includes('json') ? response.json() : response.text();
}

export class LvngClient {
  readonly #transport: Transport;

  constructor(options: ClientOptions) {
    this.#transport = new Transport(options);
  }

  /** Calls an operation by its name in openapi.json, with its path parameters, query and body in one object. */
  async call<Name extends OperationName>(
    name: Name,
    ...[input, options = {}]: Arguments<Name>
  ): Promise<Output<Name>> {
    return (await this.#transport.send(
      outgoingOf(routeOf(name), input),
      options,
      answerOf,
    )) as Output<Name>;
  }

  /** Every item of a list, fetched a page at a time as it is needed. */
  async *list<Name extends ListName>(
    name: Name,
    ...[input, options = {}]: Arguments<Name>
  ): AsyncGenerator<Item<Name>> {
    const query: { limit?: number; offset?: number; cursor?: string } = {
      limit: PAGE_SIZE,
      ...input,
    };
    for (;;) {
      const page = (await this.#transport.send(
        outgoingOf(routeOf(name), query),
        options,
        answerOf,
      )) as Page;
      const items = (Object.values(page).find(Array.isArray) ?? []) as Item<Name>[];
      yield* items;
      const { hasMore, cursor } = page.pagination;
      if (!hasMore || items.length === 0) return;
      Object.assign(
        query,
        cursor ? { cursor, offset: undefined } : { offset: (query.offset ?? 0) + items.length },
      );
    }
  }

  /** The server-sent events of a run or a turn, until it ends. An `error` event is thrown. */
  stream<Name extends StreamName>(
    name: Name,
    ...[input, options = {}]: Arguments<Name>
  ): AsyncGenerator<StreamEvent> {
    return eventsOf(this.#transport, outgoingOf(routeOf(name), input), options);
  }

  /** The answer's `data`. The first of its `errors` is thrown. */
  async graphql<Data = Record<string, unknown>>(
    query: string,
    variables?: Record<string, unknown>,
    options: CallOptions = {},
  ): Promise<Data> {
    const outgoing = {
      method: 'POST',
      path: '/graphql',
      body: JSON.stringify({ query, variables }),
    };
    const { data, errors } = (await this.#transport.send(
      outgoing,
      options,
      answerOf,
    )) as GraphqlAnswer<Data>;
    if (!errors?.[0]) return data as Data;
    const { message, extensions } = errors[0];
    throw new LvngError(200, { code: 'GRAPHQL_ERROR', ...extensions, message }, { cause: errors });
  }
}
