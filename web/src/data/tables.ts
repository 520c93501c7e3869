// The app's tables, as `GET /api/v2/tables` describes them. The client in sdk/ has no names for an
// app's routes, so these are called by their paths.
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { Transport, type Outgoing } from '../../../sdk/transport.ts';
import { clientOptions } from './api.ts';

export interface Column {
  name: string;
  description: string | null;
  /** Postgres's name for the type, or for the type of an array's items. */
  type: string;
  is_array: boolean;
  values: string[] | null;
  max_length: number | null;
  is_nullable: boolean;
  has_default: boolean;
  can_read: boolean;
  can_create: boolean;
  can_update: boolean;
  can_order: boolean;
  operators: string[];
  references: { table: string; column: string; is_built_in: boolean } | null;
}

export interface Table {
  table: string;
  singular: string;
  description: string | null;
  path: string;
  key: string | null;
  is_shared: boolean;
  has_events: boolean;
  search: string[];
  operations: ('list' | 'get' | 'create' | 'update' | 'delete')[];
  columns: Column[];
}

const transport = new Transport(clientOptions);

export function send<Body>(
  outgoing: Outgoing,
  headers?: Record<string, string>,
): Promise<{ body: Body; etag: string | null }> {
  return transport.send(outgoing, { headers }, async (response) => ({
    body: (await response.json()) as Body,
    etag: response.headers.get('etag'),
  }));
}

export function useTables(): UseQueryResult<Table[]> {
  return useQuery({
    queryKey: ['tables'],
    queryFn: async () =>
      (await send<{ data: Table[] }>({ method: 'GET', path: '/api/v2/tables' })).body.data,
    // The answer can be a megabyte, and changes only with the app's code.
    staleTime: 10_000,
    meta: { isUnaffectedByWrites: true },
  });
}
