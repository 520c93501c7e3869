// How LVNG and each peer are asked for the same thing, and the peers' own table.
import type { Exchange } from '../race.ts';

type Request = Omit<Exchange, 'proof'> & { headers?: Record<string, string> };

export interface Side {
  name: string;
  /** In `peers/`. */
  file?: string;
  list: Request;
  rowsIn: (answer) => { title: string }[];
  insert: (ticket: { title: string; body: string }) => Request;
}

export const PAGE_SIZE = 20;

const CLAIMS = `current_setting('request.jwt.claims', true)::jsonb`;

/**
 * What a careful user of Supabase or PostGraphile writes: one policy whose claims are read once, an
 * index for the list and one for the author, and a trigger that puts each new row in an outbox. It has
 * no scopes or workspaces, and its events have no order.
 */
export const PEER_SCHEMA = `
  create role anon;
  create role authenticated;
  create table public.tickets (
    id uuid primary key default gen_random_uuid(),
    customer_id uuid not null default (${CLAIMS} ->> 'customer_id')::uuid references lvng.customers,
    title text not null,
    body text not null,
    priority integer not null default 3,
    is_private boolean not null default false,
    author_id uuid default (${CLAIMS} ->> 'sub')::uuid references lvng_private.accounts,
    created_at timestamptz not null default now(),
    updated_at timestamptz not null default now()
  );
  create index on public.tickets (customer_id, created_at, id);
  create index on public.tickets (author_id);
  alter table public.tickets enable row level security;
  create policy tickets on public.tickets to authenticated using (
    customer_id = (select (${CLAIMS} ->> 'customer_id')::uuid)
    and (not is_private or author_id = (select (${CLAIMS} ->> 'sub')::uuid))
  );
  grant usage on schema public to authenticated;
  grant select, insert on public.tickets to authenticated;

  create schema outbox;
  create table outbox.events (
    id bigint generated always as identity primary key,
    customer_id uuid not null,
    name text not null,
    data jsonb not null,
    created_at timestamptz not null default now()
  );
  create function outbox.note() returns trigger language plpgsql security definer set search_path = '' as $$
  begin
    insert into outbox.events (customer_id, name, data) values (new.customer_id, 'ticket.created', to_jsonb(new));
    return null;
  end $$;
  create trigger note after insert on public.tickets for each row execute function outbox.note();
  grant anon, authenticated to current_user`;

const post = (path: string, body: object) => ({
  method: 'POST' as const,
  path,
  body: JSON.stringify(body),
});

export const lvngSide = (table: string, name = 'LVNG'): Side => ({
  name,
  list: { path: `/api/app/${table}?limit=${PAGE_SIZE}&with_total=false` },
  rowsIn: ({ data }) => data,
  insert: (ticket) => post(`/api/app/${table}`, ticket),
});

const FIELDS = 'id: rowId customerId title body priority isPrivate authorId createdAt updatedAt';

/** No side is asked for a total. */
export const PEERS: Side[] = [
  {
    name: 'Supabase Lite',
    file: 'supabase-lite.ts',
    list: { path: `/rest/v1/tickets?order=created_at.desc,id.desc&limit=${PAGE_SIZE}` },
    rowsIn: (rows) => rows,
    insert: (ticket) => ({
      ...post('/rest/v1/tickets', ticket),
      headers: { prefer: 'return=representation' },
    }),
  },
  {
    name: 'PostGraphile',
    file: 'postgraphile-stock.ts',
    list: post('/graphql', {
      query: `{ allTickets(first: ${PAGE_SIZE}, orderBy: [CREATED_AT_DESC, PRIMARY_KEY_DESC]) { nodes { ${FIELDS} } } }`,
    }),
    rowsIn: ({ data }) => data.allTickets.nodes,
    insert: (ticket) =>
      post('/graphql', {
        query: `mutation ($ticket: TicketInput!) { createTicket(input: { ticket: $ticket }) { ticket { ${FIELDS} } } }`,
        variables: { ticket },
      }),
  },
];
