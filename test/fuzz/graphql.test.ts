import { readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import {
  buildSchema,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isRequiredArgument,
  isRequiredInputField,
  type GraphQLField,
  type GraphQLObjectType,
} from 'graphql';
import { expect, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { serverForSamples, type Tenant } from '../isolation/world.ts';
import { graphql } from '../support/graphql.ts';
import { sharedTenant } from './tenant.ts';
import { idFor, json, mangled, number, SEED, text, textFor, TIMES } from './values.ts';

type Field = GraphQLField<unknown, unknown>;

const server = await serverForSamples();
const tenantThat = sharedTenant(server);
const schema = buildSchema(readFileSync(`${packageRoot}/schema.graphql`, 'utf8'));
const fieldsOf = (type: unknown) => Object.values((type as GraphQLObjectType).getFields());

const cursor = fc.oneof(
  text,
  fc
    .array(json, { maxLength: 3 })
    .map((parts) => Buffer.from(JSON.stringify(parts)).toString('base64')),
);

/** The required ones and up to two others. */
function inputsOf(inputs, tenant: Tenant, owner: string, depth: number): fc.Arbitrary<object> {
  const isRequired = (input) => isRequiredArgument(input) || isRequiredInputField(input);
  const optional = depth > 4 ? [] : inputs.filter((input) => !isRequired(input));
  return fc
    .subarray(optional, { maxLength: Math.min(optional.length, 2) })
    .chain((others) =>
      fc.record(
        Object.fromEntries(
          [...inputs.filter(isRequired), ...others].map(({ name, type }) => [
            name,
            valuesOf(type, name === 'id' ? owner : name, tenant, depth + 1),
          ]),
        ),
      ),
    );
}

function valuesOf(given, name: string, tenant: Tenant, depth: number): fc.Arbitrary<unknown> {
  const type = getNullableType(given);
  const values = isListType(type)
    ? fc.array(valuesOf(type.ofType, name, tenant, depth), { maxLength: 3 })
    : isEnumType(type)
      ? fc.constantFrom(...type.getValues().map((value) => value.name))
      : isInputObjectType(type)
        ? inputsOf(fieldsOf(type), tenant, type.name.replace(/Input$/, ''), depth)
        : ({
            Int: fc.oneof(number, fc.nat(20), fc.nat(20)),
            Float: number,
            Boolean: fc.boolean(),
            UUID: idFor(name, tenant),
            JSON: json,
            Cursor: cursor,
            Datetime: fc.oneof(text, fc.constant('2027-01-31T09:00:00Z')),
          }[String(type)] ?? textFor(name, tenant));
  return isNonNullType(given) ? values : fc.option(values, { freq: 10 });
}

interface Selection {
  field: Field;
  args: object;
  inner: Selection[];
}

function selectionsOf(field: Field, tenant: Tenant, hops: number): fc.Arbitrary<Selection> {
  const type = getNamedType(field.type);
  const args = inputsOf(field.args, tenant, type.name, 0);
  if (isLeafType(type))
    return fc.record({ field: fc.constant(field), args, inner: fc.constant([]) });
  const within = fieldsOf(type).filter((each) => hops > 0 || isLeafType(getNamedType(each.type)));
  const inner = fc
    .subarray(within, { maxLength: Math.min(within.length, 4) })
    .chain((chosen) => fc.tuple(...chosen.map((each) => selectionsOf(each, tenant, hops - 1))));
  return fc.record({ field: fc.constant(field), args, inner });
}

function requestOf(kind: string, root: Selection) {
  const [declared, variables] = [[], {}];
  const print = ({ field, args, inner }: Selection): string => {
    const given = Object.entries(args).map(([name, value]) => {
      const variable = `v${declared.length}`;
      declared.push(`$${variable}: ${String(field.args.find((arg) => arg.name === name).type)}`);
      variables[variable] = value;
      return `${name}: $${variable}`;
    });
    const selected = isLeafType(getNamedType(field.type))
      ? ''
      : ` { __typename ${inner.map(print).join(' ')} }`;
    return `${field.name}${given.length > 0 ? `(${given.join(', ')})` : ''}${selected}`;
  };
  const body = print(root);
  return {
    query: `${kind} ${declared.length > 0 ? `(${declared.join(', ')})` : ''} { ${body} }`,
    variables,
  };
}

const roots = [
  ...fieldsOf(schema.getQueryType()).map((field) => ({ kind: 'query', field })),
  ...fieldsOf(schema.getMutationType())
    .toSorted((a, b) => Number(a.name.startsWith('delete')) - Number(b.name.startsWith('delete')))
    .map((field) => ({ kind: 'mutation', field })),
];

test.each(roots)(
  '$kind $field.name: no internal error, no hang, and some request is run',
  async ({ kind, field }) => {
    const tenant = await tenantThat();
    const valid = selectionsOf(field, tenant, 3).map((root) => requestOf(kind, root));
    const requests = fc.oneof(
      { weight: 6, arbitrary: valid },
      {
        weight: 2,
        arbitrary: valid.chain(({ query, variables }) =>
          mangled(variables).map((odd) => ({ query, variables: odd })),
        ),
      },
      fc.tuple(valid, fc.nat(), text).map(([{ query, variables }, place, odd]) => ({
        query: query
          .split(' ')
          .with(place % query.split(' ').length, odd)
          .join(' '),
        variables,
      })),
    );
    let ran = 0;
    for (const { query, variables } of await fc.sample(requests, {
      seed: SEED,
      numRuns: 30 * TIMES,
    })) {
      const { status, codes, data } = await graphql(tenant.owner, query, variables).catch(
        (error) => {
          throw new Error(
            `${JSON.stringify(variables)?.slice(0, 1000)} ${server.log.findLast((line) => line.includes('"error"'))}`,
            { cause: error },
          );
        },
      );
      expect([status < 500, codes.includes('SERVICE_UNAVAILABLE')], query).toEqual([true, false]);
      if (data !== undefined) ran++;
    }
    expect(ran).toBeGreaterThan(0);
  },
);
