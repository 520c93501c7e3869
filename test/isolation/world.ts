import { randomUUID } from 'node:crypto';
import { afterAll } from 'vitest';
import type { GuardedOperation } from '../../server/core/operations/define.ts';
import type { Client } from '../support/client.ts';
import { PROGRAMS } from '../support/installed.ts';
import { newColleague, newOwner } from '../support/people.ts';
import { startPgBouncer } from '../support/programs.ts';
import { serverForFile, type TestServer } from '../support/server.ts';
import type { Tenant } from './define-samples.ts';
import { entryOf, features } from './samples.ts';
import { rowsOf, tenantTables } from './tables.ts';

export type { Tenant };
export type World = Awaited<ReturnType<typeof buildWorld>>;

/** The doubles are by feature. */
type Server = TestServer & { doubles?: Map<string, { settings: object }> };

/** A server on which every operation's sample works, also one that calls an outside service. */
export async function serverForSamples() {
  const doubles = new Map<string, { settings: object }>();
  for (const [name, samples] of features)
    if (samples.doubles) doubles.set(name, await samples.doubles());
  const settings = Object.assign({}, ...doubles.values().map((each) => each.settings));
  return Object.assign(await serverForFile(settings), { settings, doubles });
}

/**
 * Starts a second server on the database, whose requests and jobs go through the real PgBouncer.
 * The function that it gives has each of the callers once on either server.
 */
export async function directAndPooled(server: TestServer & { settings?: object }) {
  if (!PROGRAMS.pgbouncer) return (...callers: Client[]) => callers;
  const { url } = await startPgBouncer(server.database, {}, afterAll);
  const pooled = await serverForFile(
    { ...server.settings, DATABASE_POOLER_URL: url },
    server.database,
  );
  return (...callers: Client[]) => callers.flatMap((caller) => [caller, caller.on(pooled)]);
}

/** A customer with its three people and a workspace, which the samples of every feature use. */
async function bareTenant(server: TestServer): Promise<Tenant> {
  const marker = `marker-${randomUUID().slice(0, 8)}`;
  const privateMarker = `${marker}-private`;
  const owner = await newOwner(server);
  const partner = await newColleague(owner);
  const outsider = await newColleague(owner, 'admin');
  const workspace = await owner
    .with({ 'idempotency-key': 'one' })
    .create('/workspaces', { name: marker });
  const ids = {
    customers: owner.customerId,
    users: partner.id,
    memberships: partner.id,
    workspaces: workspace.id,
  };
  const traces = [marker, owner.id, outsider.id];
  return {
    owner,
    partner,
    outsider,
    marker,
    privateMarker,
    ids,
    traces,
    privateTraces: [privateMarker],
  };
}

/** Each comes after the features that it needs. */
const withNeeds = (names: string[]): string[] => [
  ...new Set(names.flatMap((name) => [...withNeeds(features.get(name).needs ?? []), name])),
];

/** A customer with a row in every table of these features, made through the API. */
export async function buildTenant(server: Server, names = [...features.keys()]) {
  const tenant = await bareTenant(server);
  for (const name of withNeeds(names)) {
    const seeded = await features.get(name).seed?.(tenant, server, server.doubles?.get(name));
    const { ids = {}, privateTraces = [], ...extras } = seeded ?? {};
    Object.assign(tenant.ids, ids);
    tenant.privateTraces.push(...privateTraces);
    Object.assign(tenant, extras);
  }
  tenant.traces.push(...Object.values(tenant.ids), ...tenant.privateTraces);
  return tenant;
}

/** A new customer with the rows that the operation's sample uses, for a call that may use them up. */
export function buildTenantFor(server: Server, operation: GuardedOperation) {
  const { feature, needsWholeTenant } = entryOf(operation);
  return buildTenant(server, needsWholeTenant ? undefined : [feature]);
}

/** Only an app fills these tables. Any relation can stand in for its table. */
const APP_BOOKKEEPING = `
  with given as (select unnest($1::uuid[]) as customer_id, 'lvng.users'::regclass as relation),
    counter as (insert into lvng_private.app_counters select customer_id, 'sample', 1 from given),
    change as (insert into lvng_private.row_changes (customer_id, relation, depth) select *, 0 from given),
    stream as (insert into lvng_private.table_streams (customer_id, relation, last_number) select *, 1 from given returning *)
  insert into lvng_private.row_events (customer_id, stream_id, number, created_at) select customer_id, id, 1, now() from stream`;

/** `outsider` is an admin of the victim who is in no conversation. `stranger` owns `other`. */
export async function buildWorld(server: TestServer) {
  const [victim, other] = await Promise.all([buildTenant(server), buildTenant(server)]);
  await server.database.query(APP_BOOKKEEPING, [[victim.ids.customers, other.ids.customers]]);
  const tables = await tenantTables(server.database);
  return {
    victim,
    other,
    outsider: victim.outsider,
    stranger: other.owner,
    /** All of the tenant's rows, by table. */
    snapshot: (tenant = victim) => rowsOf(server.database, tables, tenant.ids.customers),
  };
}

export const tracesIn = (text: string, traces: string[]) =>
  traces.filter((trace) => text.includes(trace));
