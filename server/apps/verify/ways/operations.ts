// Calls one operation by each of the ways that serve it, with the same flat arguments.
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import type { GraphqlParts } from '../../../core/modules/declarations.ts';
import type { Operation } from '../../../core/operations/define.ts';
import { flatInputOf } from '../../../core/operations/flat-input.ts';
import { isPublic } from '../../../core/operations/route.ts';
import { packageName, version } from '../../../core/package.ts';
import type { Trial } from '../judge.ts';
import type { User } from '../parties.ts';
import type { Values } from '../rows/slots.ts';
import type { Graphql } from './graphql.ts';
import { answerOf, post, withoutRequestId } from './http.ts';

type Call = Trial['call'];

export const byAction =
  (action: string): Call =>
  (user, args) =>
    post(user, '/api/v2/actions/run', { action, args });

function byRest(url: string, operation: Operation): Call {
  const { inputOf } = flatInputOf(operation);
  return (user, args) => {
    const { params, query, body } = inputOf(args) as Record<string, Record<string, string>>;
    const path = operation.path.replace(/:(\w+)/g, (_match, name: string) =>
      encodeURIComponent(params?.[name] ?? ''),
    );
    return answerOf(
      fetch(`${url}${path}?${new URLSearchParams(query).toString()}`, {
        method: operation.method,
        headers: {
          ...(user && { authorization: `Bearer ${user.token}` }),
          ...(operation.body && { 'content-type': 'application/json' }),
        },
        body: operation.body && JSON.stringify(body),
      }),
    );
  };
}

async function connectMcp({ url, token }: User): Promise<Client> {
  const client = new Client({ name: packageName, version });
  const requestInit = { headers: { authorization: `Bearer ${token}` } };
  await client.connect(new StreamableHTTPClientTransport(new URL('/mcp', url), { requestInit }));
  return client;
}

export class Ways {
  readonly graphql: Graphql;
  readonly #url: string;
  readonly #parts: GraphqlParts;
  readonly #mcpClients = new Map<User, Client>();

  constructor(url: string, graphql: Graphql, parts: GraphqlParts) {
    this.#url = url;
    this.graphql = graphql;
    this.#parts = parts;
  }

  /** REST comes first. */
  trialsOf(operation: Operation): Trial[] {
    const through = operation.name;
    const rest: Trial = { way: 'REST', through, call: byRest(this.#url, operation) };
    if (isPublic(operation)) return [rest];
    return [
      rest,
      { way: 'GraphQL', through, call: this.#byGraphql(through) },
      { way: 'MCP', through, call: this.#byMcp(through) },
      { way: 'actions', through, call: byAction(through) },
    ];
  }

  async close(): Promise<void> {
    await Promise.all([...this.#mcpClients.values()].map((client) => client.close()));
  }

  #byMcp(name: string): Call {
    return async (user, args) => {
      if (!user) throw new TypeError('MCP takes a credential');
      const client = this.#mcpClients.get(user) ?? (await connectMcp(user));
      this.#mcpClients.set(user, client);
      const { isError, content } = await client.callTool({ name, arguments: args });
      const text = content.map((part) => (part.type === 'text' ? part.text : '')).join('');
      return { isSuccess: !isError, text: withoutRequestId(text) };
    };
  }

  #byGraphql(operation: string): Call {
    const { tables, mutations } = this.#parts;
    const [mutation, settings] =
      Object.entries(mutations).find(([, each]) => each.operation === operation) ?? [];
    const table = Object.values(tables).find(({ ofApp }) =>
      ['list', 'get', 'create', 'update', 'delete'].some(
        (verb) => `${ofApp?.name}_${verb}` === operation,
      ),
    )?.ofApp;
    const isList = !settings && operation.endsWith('_list');
    const field = this.graphql.rootField(mutation ?? (isList ? table?.list : table?.single) ?? '');
    if (!field)
      return () => Promise.resolve({ isSuccess: false, text: 'GraphQL has no field for it' });

    return this.graphql.call(field, (args): Values => {
      const named = Object.entries(args).map(
        ([name, value]) => [table?.fields[name] ?? name, value] as const,
      );
      const values = Object.fromEntries(named);
      if (isList) return 'id' in args ? { filter: { id: { equalTo: args.id } } } : {};
      if (!this.graphql.isMutation(field)) return values;
      return { input: settings?.wrap ? { id: args.id, [settings.wrap]: values } : values };
    });
  }
}
