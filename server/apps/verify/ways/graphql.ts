// Writes GraphQL documents from the schema that the server gives by introspection.
import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isObjectType,
  isRequiredArgument,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLSchema,
  type IntrospectionQuery,
} from 'graphql';
import type { GraphqlParts } from '../../../core/modules/declarations.ts';
import { StartupError } from '../../../core/startup-error.ts';
import type { Answer, Trial } from '../judge.ts';
import type { User } from '../parties.ts';
import type { Values } from '../rows/slots.ts';
import { post } from './http.ts';

export type Field = GraphQLField<unknown, unknown>;

const MAX_DEPTH = 4;

const plain = (name: string): string => name.replace(/[^a-z\d]/gi, '').toLowerCase();

/** GraphQL spells a name in its own way. */
const among = <Named extends { name: string }>(
  all: readonly Named[],
  name: string,
): Named | undefined =>
  all.find((each) => each.name === name) ?? all.find((each) => plain(each.name) === plain(name));

function fieldsFor(
  fields: readonly { name: string; type: GraphQLInputType }[],
  values: object,
): Values {
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => {
      const field = among(fields, name);
      return field ? [[field.name, valueFor(field.type, value)]] : [];
    }),
  );
}

function valueFor(declared: GraphQLInputType, value: unknown): unknown {
  const type = getNullableType(declared);
  if (value === null || value === undefined) return value;
  if (isListType(type)) return [value].flat().map((item) => valueFor(type.ofType, item));
  if (isInputObjectType(type)) return fieldsFor(Object.values(type.getFields()), value);
  if (isEnumType(type))
    return (among(type.getValues(), value as string) ?? type.getValues()[0])?.name;
  // REST has an amount of money as text.
  if (type.name === 'Float' && typeof value === 'string') return Number(value);
  return typeof value === 'number' && type.name.startsWith('Big') ? String(value) : value;
}

async function send(user: User | undefined, query: string, variables?: Values): Promise<Answer> {
  const { isSuccess, text } = await post(user, '/graphql', { query, variables });
  return { isSuccess: isSuccess && !('errors' in (JSON.parse(text) as object)), text };
}

export class Graphql {
  readonly schema: GraphQLSchema;
  readonly #rowTypes: Set<string | undefined>;

  constructor(schema: GraphQLSchema, { tables }: GraphqlParts) {
    this.schema = schema;
    this.#rowTypes = new Set(Object.values(tables).map(({ ofApp }) => ofApp?.type));
  }

  static async of(user: User, parts: GraphqlParts): Promise<Graphql> {
    const { isSuccess, text } = await send(user, getIntrospectionQuery({ descriptions: false }));
    if (!isSuccess)
      throw new StartupError(`The app's GraphQL schema cannot be read: ${text.slice(0, 500)}`);
    return new Graphql(
      buildClientSchema((JSON.parse(text) as { data: IntrospectionQuery }).data),
      parts,
    );
  }

  /** The query or the mutation that has one of these names. */
  rootField(...names: string[]): Field | undefined {
    const fields = [this.schema.getQueryType(), this.schema.getMutationType()].flatMap((type) =>
      Object.values(type?.getFields() ?? {}),
    );
    return names.map((name) => among(fields, name)).find(Boolean);
  }

  /** All that a type holds, down to the columns of a row and not on to its relations. */
  selectionOf(type: GraphQLNamedType, depth = 0): string {
    if (!isObjectType(type)) return '';
    const fields = type.getFields();
    const isLast = depth >= MAX_DEPTH || this.#rowTypes.has(type.name) || 'customerId' in fields;
    const selected = Object.values(fields)
      .filter(({ name, args }) => name !== 'edges' && !args.some(isRequiredArgument))
      .filter((field) => !isLast || !isObjectType(getNamedType(field.type)))
      .map((field) => field.name + this.selectionOf(getNamedType(field.type), depth + 1));
    return ` { __typename ${selected.join(' ')} }`;
  }

  /** `shape` turns a trial's arguments into the field's. */
  call(
    field: Field,
    shape: (args: Values) => Values,
    selection = this.selectionOf(getNamedType(field.type)),
  ): Trial['call'] {
    const kind = this.isMutation(field) ? 'mutation' : 'query';
    return (user, args) => {
      const variables = fieldsFor(field.args, shape(args));
      const sent = field.args.filter(({ name }) => Object.hasOwn(variables, name));
      const list = (write: (each: (typeof sent)[number]) => string): string =>
        sent.length > 0 ? `(${sent.map(write).join(', ')})` : '';
      const declared = list(({ name, type }) => `$${name}: ${type.toString()}`);
      const passed = list(({ name }) => `${name}: $${name}`);
      return send(user, `${kind} ${declared} { ${field.name}${passed}${selection} }`, variables);
    };
  }

  isMutation(field: Field): boolean {
    return this.schema.getMutationType()?.getFields()[field.name] === field;
  }
}
