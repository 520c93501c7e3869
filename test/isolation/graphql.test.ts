// Every root field is found by introspection, so a new one is tested by existing.
import { randomUUID } from 'node:crypto';
import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  isObjectType,
  type GraphQLField,
  type GraphQLObjectType,
} from 'graphql';
import { describe, expect, test } from 'vitest';
import { registry } from '../../server/modules.ts';
import { camelCase } from '../../server/transports/graphql/schema/json-schema.ts';
import type { Client } from '../support/client.ts';
import { dataOf, graphql, mutate } from '../support/graphql.ts';
import { newKey } from '../support/people.ts';
import { guardedOperations, sampleOf } from './samples.ts';
import {
  serverForSamples,
  buildTenantFor,
  buildWorld,
  directAndPooled,
  tracesIn,
  type Tenant,
} from './world.ts';

type Field = GraphQLField<unknown, unknown>;

const server = await serverForSamples();
const onBoth = await directAndPooled(server);
const world = await buildWorld(server);
const { victim } = world;
const schema = buildClientSchema(await dataOf(victim.owner, getIntrospectionQuery()));
const fieldsOf = (type: unknown) => Object.values((type as GraphQLObjectType).getFields());

/** Every value of the field's type, and of the rows that are up to `hops` relations away. */
function selectionOf(field: Field, hops: number): string {
  const parts = fieldsOf(getNamedType(field.type)).map((inner) => {
    if (!isObjectType(getNamedType(inner.type))) return inner.name;
    if (inner.name === 'nodes') return `nodes { ${selectionOf(inner, hops)} }`;
    if (inner.name === 'edges' || hops === 0) return '';
    const page = inner.args.some(({ name }) => name === 'first') ? '(first: 20)' : '';
    return `${inner.name}${page} { ${selectionOf(inner, hops - 1)} }`;
  });
  return parts.join(' ');
}

const callersFrom = async ({ owner }: Tenant) =>
  onBoth(owner, await newKey(owner, { kind: 'service', scopes: ['admin'] }));

const strangers = await callersFrom(world.other);

/** The id of the tenant's sample row of the field's type. */
function sampleId(field: Field, { ids }: Tenant) {
  const type = getNamedType(field.type).name.toLowerCase();
  const singular = (table: string) =>
    table.replaceAll('_', '').replace(/ies$/, 'y').replace(/s$/, '');
  const id = Object.entries(ids).find(([table]) => singular(table) === type)?.[1];
  if (!id) throw new Error(`The world has no sample row for Query.${field.name}`);
  return id;
}

function queryOf(field: Field, tenant: Tenant, hops: number) {
  const required = field.args.filter(({ type }) => String(type).endsWith('!'));
  const args = required.map(({ name }) => `${name}: "${sampleId(field, tenant)}"`).join();
  // A full page with every relation is over the cost limit. `totalCount` shows that this one is all.
  const given = field.args.some(({ name }) => name === 'first') ? 'first: 50' : args;
  return `{ found: ${field.name}${given && `(${given})`} { ${selectionOf(field, hops)} } }`;
}

describe.each(fieldsOf(schema.getQueryType()))('Query.$name', (field) => {
  async function expectKeptOut(caller: Client, traces: string[]) {
    // A key is refused a query that strays into what takes a session, so it asks the plain one too.
    for (const hops of [0, 1]) {
      const query = queryOf(field, victim, hops);
      const { text, data, codes } = await graphql(caller, query);
      expect(codes.filter((code) => code !== 'FORBIDDEN')).toEqual([]);
      expect(tracesIn(text, traces)).toEqual([]);
      if (data?.found?.nodes) expect(data.found.totalCount).toBe(data.found.nodes.length);
      if (data && tracesIn(query, traces).length > 0) expect(data.found).toBeNull();
    }
  }

  test('shows its sample row to its own customer, and nothing to another', async () => {
    const own = await dataOf(victim.owner, queryOf(field, victim, 1));
    expect(tracesIn(JSON.stringify(own), victim.traces)).not.toEqual([]);
    for (const caller of strangers) await expectKeptOut(caller, victim.traces);
  });

  test('shows a colleague nothing of a conversation that they are not in', async () => {
    for (const caller of onBoth(world.outsider)) await expectKeptOut(caller, victim.privateTraces);
    expect((await dataOf(victim.owner, queryOf(field, victim, 1))).found).not.toBeNull();
  });
});

function operationOf(field: Field) {
  const settings = registry.graphql.mutations[field.name];
  const operation = guardedOperations.find(({ name }) => name === settings?.operation);
  if (!operation) throw new Error(`Mutation.${field.name} has no sample`);
  return { operation, settings };
}

/** Its operation's sample, in the shape of its input. */
function inputOf(field: Field, tenant: Tenant) {
  const { operation, settings } = operationOf(field);
  const { path, body = {} } = sampleOf(operation, tenant);
  const segments = path.split('/');
  const params = operation.path
    .split('/')
    .flatMap((part, index) => (part.startsWith(':') ? [[part.slice(1), segments[index]]] : []));

  const { wrap, rename } = settings;
  const named = (entries: unknown[][]) =>
    Object.fromEntries(
      entries.map(([name, value]: [string, unknown]) => [rename?.[name] ?? camelCase(name), value]),
    );
  const [ids, fields] = [named(params), named(Object.entries(body))];
  if (wrap === 'patch') return { ...ids, patch: fields };
  return wrap ? { [wrap]: { ...ids, ...fields } } : { ...ids, ...fields };
}

const replaced = (input: unknown, from: string, to: string) =>
  JSON.parse(JSON.stringify(input).replaceAll(from, to));

describe.each(fieldsOf(schema.getMutationType()))('Mutation.$name', (field) => {
  const send = (caller: Client, input: unknown, hops = 1) =>
    mutate(caller, field.name, input, selectionOf(field, hops));

  /** An input that names a guarded row fares exactly as one that names an unknown row. */
  async function expectKeptOut(caller: Client, input: unknown, traces: string[]) {
    const real = await send(caller, input);
    expect(tracesIn(real.text, traces)).toEqual([]);
    const guarded = tracesIn(JSON.stringify(input), traces);
    if (guarded.length === 0) return;

    const unknown = guarded.reduce((changed, id) => replaced(changed, id, randomUUID()), input);
    const control = await send(caller, unknown);
    expect(real.codes).toEqual([expect.toBeOneOf(['NOT_FOUND', 'FORBIDDEN'])]);
    expect([real.codes, real.errors[0].message]).toEqual([
      control.codes,
      control.errors[0].message,
    ]);
  }

  test('another customer can neither read, change nor point at a row', async () => {
    const other = await buildTenantFor(server, operationOf(field).operation);
    const before = await world.snapshot();
    for (const caller of await callersFrom(other)) {
      await expectKeptOut(caller, inputOf(field, victim), victim.traces);
    }
    const own = inputOf(field, other);
    for (const [table, id] of Object.entries(other.ids)) {
      if (!JSON.stringify(own).includes(id)) continue;
      await expectKeptOut(other.owner, replaced(own, id, victim.ids[table]), victim.traces);
    }
    expect(await world.snapshot()).toEqual(before);

    // The refusals mean something only if the sample works for the one whose rows it names.
    const rightful = await send(other.owner, own, 2);
    expect(rightful.errors).toEqual([]);
    expect(tracesIn(rightful.text, victim.traces)).toEqual([]);
  });

  if (tracesIn(JSON.stringify(inputOf(field, victim)), victim.privateTraces).length > 0) {
    test('nor can a colleague outside the conversation', async () => {
      const tenant = await buildTenantFor(server, operationOf(field).operation);
      const input = inputOf(field, tenant);
      const before = await world.snapshot(tenant);
      for (const caller of onBoth(tenant.outsider))
        await expectKeptOut(caller, input, tenant.privateTraces);
      expect(await world.snapshot(tenant)).toEqual(before);
      expect((await send(tenant.owner, input)).errors).toEqual([]);
    });
  }
});
