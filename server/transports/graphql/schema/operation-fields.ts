// Makes the queries and mutations that modules declare, each of which calls an operation.
import { pgSelect, TYPES, type PgResource } from '@dataplan/pg';
import { access, context, get, lambda, object, type FieldArgs, type Step } from 'grafast';
import {
  getNamedType,
  getNullableType,
  GraphQLInputObjectType,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
  isLeafType,
  type GraphQLInputType,
  type GraphQLFieldConfig,
  type GraphQLInputFieldConfigMap,
  type GraphQLOutputType,
} from 'grafast/graphql';
import { sql } from 'pg-sql2';
import type { GuardedOperation } from '../../../core/operations/define.ts';
import type { AppGraphqlTable, GraphqlMutation } from '../../../core/modules/declarations.ts';
import type { Registry } from '../../../core/modules/registry.ts';
import { operationNamed } from '../../../core/operations/perform.ts';
import { isIdParam } from '../../../core/operations/route.ts';
import { Binding } from './binding.ts';
import type { FieldFacts, PlanContext } from './extensions.ts';
import {
  camelCase,
  capitalise,
  descriptionOf,
  hasFields,
  inputTypeOf,
  type JsonSchema,
  jsonSchemaOf,
  outputTypeOf,
} from './json-schema.ts';
import { keyOf, tableNamed } from './resources.ts';

type Build = GraphileBuild.Build;
type Field = GraphQLFieldConfig<unknown, unknown>;

function planned(
  type: GraphQLOutputType,
  plan: ($parent: Step, args: FieldArgs) => Step,
  { description, ...lvng }: FieldFacts & { description?: string } = {},
): Field {
  return { type, description, extensions: { lvng, grafast: { plan } } };
}

/** The path's parameters, and the fields of the query and the body. */
function inputFieldsOf(
  build: Build,
  binding: Binding,
  table?: PgResource,
): Record<'ids' | 'fields', GraphQLInputFieldConfigMap> {
  const { operation, params, query, body } = binding;
  const ids: GraphQLInputFieldConfigMap = {};
  const fields: GraphQLInputFieldConfigMap = {};
  for (const param of params) {
    const schema = { type: 'string', format: isIdParam(operation, param) ? 'uuid' : undefined };
    ids[binding.inputName(param)] = { type: inputTypeOf(build, schema, true) };
  }
  for (const { properties = {}, required = [] } of [query, body]) {
    for (const [key, schema] of Object.entries(properties)) {
      const isRequired = required.includes(key);
      const type =
        columnTypeOf(build, table, key, isRequired) ?? inputTypeOf(build, schema, isRequired);
      fields[binding.inputName(key)] = { type, description: descriptionOf(schema) };
    }
  }
  return { ids, fields };
}

/** An app's column is written in the type that it is read in, where that is an enum or a scalar. */
function columnTypeOf(
  build: Build,
  table: PgResource | undefined,
  column: string,
  isRequired: boolean,
): GraphQLInputType | undefined {
  const codec = table?.codec.attributes?.[column]?.codec;
  const type = codec && (build.getGraphQLTypeByPgCodec(codec, 'input') as GraphQLInputType | null);
  if (!type || !isLeafType(getNamedType(type))) return undefined;
  return isRequired ? new GraphQLNonNull(getNullableType(type)) : type;
}

function inputOf(
  build: Build,
  name: string,
  binding: Binding,
  table?: PgResource,
): GraphQLInputObjectType {
  const { settings } = binding;
  const { ids, fields } = inputFieldsOf(build, binding, table);
  const wrapped = (name: string, fields: GraphQLInputFieldConfigMap) => ({
    type: new GraphQLNonNull(new GraphQLInputObjectType({ name, fields })),
  });
  const { wrap } = settings;
  let own = { ...ids, ...fields };
  // An app's table may be named patches, and its new row is then wrapped in `patch` too.
  if (wrap === 'patch' && !name.startsWith('create')) {
    own = { ...ids, patch: wrapped(`${name.replace(/^[a-z]+/, '')}Patch`, fields) };
  } else if (wrap) {
    own = { [wrap]: wrapped(`${capitalise(wrap)}Input`, own) };
  }
  return new GraphQLInputObjectType({
    name: `${capitalise(name)}Input`,
    fields: { clientMutationId: { type: GraphQLString }, ...own },
  });
}

const factOf = ($change: Step, name: string): Step => access($change, ['facts', name]);

function rowOf(table: PgResource, { key, settings }: Binding, $change: Step): Step {
  if (settings.returns) {
    const match = key.map((column) => [column, factOf($change, camelCase(column))] as const);
    return table.find(Object.fromEntries(match)).single();
  }
  return pgSelect({
    resource: table,
    identifiers: [],
    args: [{ step: access($change, ['removedRow']), pgCodec: TYPES.text }],
    from: (row) => sql`(select (${row.placeholder ?? sql.null}::${table.codec.sqlType}).*)`,
  }).single();
}

/** An answer that is no object is the payload's `result`. */
function answerFieldsOf(
  build: Build,
  name: string,
  { output }: GuardedOperation,
): Record<string, Field> {
  const answer = jsonSchemaOf(output);
  const fieldOf = (key: string, schema: JsonSchema, path: string[]): [string, Field] => {
    const type = outputTypeOf(
      build,
      schema,
      capitalise(name) + capitalise(camelCase(key)),
      answer.required?.includes(key) ?? false,
    );
    return [
      camelCase(key),
      planned(type, ($change) => access($change, path), { description: descriptionOf(schema) }),
    ];
  };
  return Object.fromEntries(
    hasFields(answer)
      ? Object.entries(answer.properties ?? {}).map(([key, schema]) =>
          fieldOf(key, schema, ['answer', key]),
        )
      : [fieldOf('result', answer, ['answer'])],
  );
}

/** Whoever may make a change gets its row back. The rest takes what reading it would take. */
function payloadOf(build: Build, name: string, binding: Binding, table?: PgResource) {
  const { shows = [], dataAs } = binding.settings;
  const envelope = jsonSchemaOf(binding.operation.output).properties ?? {};
  const fields: Record<string, Field> = {
    clientMutationId: planned(GraphQLString, ($change) => factOf($change, 'clientMutationId')),
  };
  if (table) {
    fields[build.inflection.tableFieldName(table)] = planned(
      build.getOutputTypeByName(build.inflection.tableType(table.codec)),
      ($change) => rowOf(table, binding, $change),
    );
  }
  const show = (field: string, key: string): void => {
    const schema = envelope.data?.properties?.[key] ?? envelope[key];
    if (!schema) throw new Error(`${binding.operation.name} answers with no ${key}`);
    fields[field] = planned(
      outputTypeOf(build, schema, capitalise(field), false),
      ($change) => factOf($change, camelCase(key)),
      { description: descriptionOf(schema) },
    );
  };
  if (binding.settings.isAnswer)
    Object.assign(fields, answerFieldsOf(build, name, binding.operation));
  for (const key of shows) show(camelCase(key), key);
  if (dataAs) show(dataAs, 'data');
  return new GraphQLObjectType({ name: `${capitalise(name)}Payload`, fields });
}

function mutationOf(
  build: Build,
  name: string,
  operation: GuardedOperation,
  settings: GraphqlMutation,
  ofApp?: AppGraphqlTable,
): Field {
  const tableName = settings.returns ?? settings.removes;
  const table = tableName === undefined ? undefined : tableNamed(build, tableName);
  const binding = new Binding(operation, settings, table ? keyOf(table) : [], ofApp);
  const payload = payloadOf(build, name, binding, table);
  const facts = { description: `${operation.summary}.`, access: operation.access, binding };
  return {
    // The engine has called the operation by the time that this plan runs.
    ...planned(payload, () => context().get('change'), facts),
    args: { input: { type: new GraphQLNonNull(inputOf(build, name, binding, ofApp && table)) } },
  };
}

function queryOf(build: Build, name: string, operation: GuardedOperation): Field {
  const data = jsonSchemaOf(operation.output).properties?.data ?? {};
  const answer = (): Step => lambda(context().get('read'), (read) => read(operation));
  return planned(outputTypeOf(build, data, capitalise(name), false), () => get(answer(), 'data'), {
    description: `${operation.summary}.`,
    access: operation.access,
  });
}

function answeringQueryOf(build: Build, name: string, binding: Binding): Field {
  const { operation } = binding;
  const { ids, fields } = inputFieldsOf(build, binding);
  const args = { ...ids, ...fields };
  const call = ([read, input]: readonly [
    PlanContext['read'],
    Record<string, unknown>,
  ]): Promise<unknown> =>
    read(operation, binding.requestOf(input)).catch((error: unknown) =>
      Promise.reject(binding.inInputNames(error)),
    );
  const plan = (_$root: Step, given: FieldArgs): Step => {
    const $input = object(
      Object.fromEntries(Object.keys(args).map((key) => [key, given.getRaw(key)])),
    );
    return lambda([context().get('read'), $input], call);
  };
  const type = outputTypeOf(
    build,
    jsonSchemaOf(operation.output),
    `${capitalise(name)}Result`,
    false,
  );
  const facts = {
    description: `${operation.summary}.`,
    access: operation.access,
    limit: operation.limit,
  };
  return { ...planned(type, plan, facts), args };
}

export function operationFields({ operations, graphql }: Registry): GraphileConfig.Plugin {
  const named = (name: string): GuardedOperation => operationNamed(operations, name);
  return {
    name: 'LvngOperationFields',
    schema: {
      hooks: {
        GraphQLObjectType_fields(fields, build, { scope }) {
          const added: Record<string, Field> = {};
          for (const [name, operation] of Object.entries(
            scope.isRootQuery ? graphql.queries : {},
          )) {
            added[name] = queryOf(build, name, named(operation));
          }
          for (const [name, settings] of Object.entries(graphql.mutations)) {
            if (!scope.isRootQuery && !scope.isRootMutation) break;
            const operation = named(settings.operation);
            const { ofApp } = graphql.tables[settings.returns ?? settings.removes ?? ''] ?? {};
            if (settings.isAnswer && operation.method === 'GET') {
              if (scope.isRootQuery)
                added[name] = answeringQueryOf(build, name, new Binding(operation, settings, []));
            } else if (scope.isRootMutation) {
              added[name] = mutationOf(build, name, operation, settings, ofApp);
            }
          }
          return build.extend(fields, added, 'Fields that call an operation');
        },
      },
    },
  };
}
