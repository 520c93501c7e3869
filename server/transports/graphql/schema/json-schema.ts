// GraphQL types for what an operation takes and answers, by way of its JSON Schema.
import { get, type Step } from 'grafast';
import {
  GraphQLBoolean,
  GraphQLFloat,
  GraphQLInt,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
  type GraphQLInputType,
  type GraphQLOutputType,
  type GraphQLScalarType,
} from 'grafast/graphql';
import { z } from 'zod';
import { id } from '../../../core/operations/fields.ts';

export interface JsonSchema {
  type?: string | string[];
  format?: string;
  description?: string;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
}

export const camelCase = (name: string): string =>
  name.replace(/_(\w)/g, (_match, letter: string) => letter.toUpperCase());
export const capitalise = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** With its references written out. A schema that holds itself is any JSON from there on. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const { $defs, ...root } = z.toJSONSchema(schema, {
    io: 'input',
    unrepresentable: 'any',
  }) as JsonSchema;
  const inline = (part: JsonSchema | undefined, within: string[]): JsonSchema =>
    JSON.parse(JSON.stringify(part ?? {}), (_key, value: JsonSchema | null) => {
      const name = typeof value?.$ref === 'string' && value.$ref.replace('#/$defs/', '');
      if (!name) return value;
      return within.includes(name) ? {} : inline($defs?.[name], [...within, name]);
    }) as JsonSchema;
  return inline(root, []);
}

/** GraphQL has no object without fields, and takes only some names. */
export function hasFields({ properties = {} }: JsonSchema): boolean {
  const keys = Object.keys(properties);
  return keys.length > 0 && keys.every((key) => /^(?!__)[a-z_]\w*$/i.test(key));
}

/** What it is when it is not null. */
function unwrap(schema: JsonSchema): JsonSchema & { isNullable: boolean } {
  const options = schema.anyOf ?? [schema.type].flat().map((type) => ({ ...schema, type }));
  const values = options.filter(({ type }) => type !== 'null');
  const value = values.length === 1 ? values[0] : {};
  return { ...schema, ...value, isNullable: values.length < options.length };
}

const isId = ({ format, description }: JsonSchema): boolean =>
  format === 'uuid' || description === id.description;

export function descriptionOf(schema: JsonSchema): string | undefined {
  const value = unwrap(schema);
  const choices = (value.items ?? value).enum?.map((choice) => `\`${String(choice)}\``).join(', ');
  const own = isId(value) && !value.format ? undefined : (schema.description ?? value.description);
  return [choices && `Values: ${choices}.`, own].filter(Boolean).join(' ') || undefined;
}

const PRIMITIVES: Partial<Record<string, GraphQLScalarType>> = {
  string: GraphQLString,
  integer: GraphQLInt,
  number: GraphQLFloat,
  boolean: GraphQLBoolean,
};

function scalarOf(build: GraphileBuild.Build, schema: JsonSchema): GraphQLScalarType {
  const named = (name: string): GraphQLScalarType => build.getTypeByName(name) as GraphQLScalarType;
  if (isId(schema)) return named('UUID');
  if (schema.format === 'date-time') return named('Datetime');
  return PRIMITIVES[String(schema.type)] ?? named('JSON');
}

export function inputTypeOf(
  build: GraphileBuild.Build,
  schema: JsonSchema,
  isRequired: boolean,
): GraphQLInputType {
  const value = unwrap(schema);
  const type = value.items
    ? new GraphQLList(inputTypeOf(build, value.items, true))
    : scalarOf(build, value);
  return isRequired && !value.isNullable ? new GraphQLNonNull(type) : type;
}

const objectTypes = new WeakMap<GraphileBuild.Build, Map<string, GraphQLObjectType>>();

function objectTypeOf(
  build: GraphileBuild.Build,
  { properties = {}, required }: JsonSchema,
  name: string,
): GraphQLObjectType {
  const known = objectTypes.get(build) ?? new Map<string, GraphQLObjectType>();
  const fields = Object.entries(properties).map(([key, schema]) => {
    const innerName = name + capitalise(build.inflection.singularize(camelCase(key)));
    const type = outputTypeOf(build, schema, innerName, required?.includes(key) ?? false);
    const extensions = { grafast: { plan: ($parent: Step) => get($parent, key) } };
    return [camelCase(key), { type, description: descriptionOf(schema), extensions }] as const;
  });
  const type =
    known.get(name) ?? new GraphQLObjectType({ name, fields: Object.fromEntries(fields) });
  objectTypes.set(build, known.set(name, type));
  return type;
}

/** `name` is for an object. Two of one name are one type. */
export function outputTypeOf(
  build: GraphileBuild.Build,
  schema: JsonSchema,
  name: string,
  isRequired: boolean,
): GraphQLOutputType {
  const value = unwrap(schema);
  const single = (): GraphQLObjectType | GraphQLScalarType =>
    hasFields(value) ? objectTypeOf(build, value, name) : scalarOf(build, value);
  const type = value.items
    ? new GraphQLList(outputTypeOf(build, value.items, name, true))
    : single();
  return isRequired && !value.isNullable ? new GraphQLNonNull(type) : type;
}
