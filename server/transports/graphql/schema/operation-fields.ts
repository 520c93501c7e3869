// Makes the queries and mutations that modules declare, each of which calls an operation.
import { pgSelect, TYPES, type PgResource } from '@dataplan/pg';
import { access, context, get, lambda, type Step } from 'grafast';
import {
  GraphQLInputObjectType,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
  type GraphQLFieldConfig,
  type GraphQLInputFieldConfigMap,
  type GraphQLOutputType,
} from 'grafast/graphql';
import { sql } from 'pg-sql2';
import type { GuardedOperation } from '../../../core/operations/define.ts';
import type { GraphqlMutation } from '../../../core/modules/declarations.ts';
import type { Registry } from '../../../core/modules/registry.ts';
import { operationNamed } from '../../../core/operations/perform.ts';
import { isIdParam } from '../../../core/operations/validate.ts';
import { Binding } from './binding.ts';
import type { FieldFacts } from './extensions.ts';
import {
  camelCase,
  capitalise,
  descriptionOf,
  inputTypeOf,
  jsonSchemaOf,
  outputTypeOf,
} from './json-schema.ts';
import { keyOf, tableNamed } from './resources.ts';

type Build = GraphileBuild.Build;
type Field = GraphQLFieldConfig<unknown, unknown>;

function planned(
  type: GraphQLOutputType,
  plan: ($parent: Step) => Step,
  { description, ...lvng }: FieldFacts & { description?: string } = {},
): Field {
  return { type, description, extensions: { lvng, grafast: { plan } } };
}

function inputOf(build: Build, name: string, binding: Binding): GraphQLInputObjectType {
  const { params, body, settings } = binding;
  const ids: GraphQLInputFieldConfigMap = {};
  const fields: GraphQLInputFieldConfigMap = {};
  for (const param of params) {
    const schema = { type: 'string', format: isIdParam(param) ? 'uuid' : undefined };
    ids[binding.inputName(param)] = { type: inputTypeOf(build, schema, true) };
  }
  for (const [key, schema] of Object.entries(body.properties ?? {})) {
    const type = inputTypeOf(build, schema, body.required?.includes(key) ?? false);
    fields[binding.inputName(key)] = { type, description: descriptionOf(schema) };
  }

  const wrapped = (name: string, fields: GraphQLInputFieldConfigMap) => ({
    type: new GraphQLNonNull(new GraphQLInputObjectType({ name, fields })),
  });
  const { wrap } = settings;
  let own = { ...ids, ...fields };
  if (wrap === 'patch') {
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
  for (const key of shows) show(camelCase(key), key);
  if (dataAs) show(dataAs, 'data');
  return new GraphQLObjectType({ name: `${capitalise(name)}Payload`, fields });
}

function mutationOf(
  build: Build,
  name: string,
  operation: GuardedOperation,
  settings: GraphqlMutation,
): Field {
  const tableName = settings.returns ?? settings.removes;
  const table = tableName === undefined ? undefined : tableNamed(build, tableName);
  const binding = new Binding(operation, settings, table ? keyOf(table) : []);
  const payload = payloadOf(build, name, binding, table);
  const facts = { description: `${operation.summary}.`, access: operation.access, binding };
  return {
    // The engine has called the operation by the time that this plan runs.
    ...planned(payload, () => context().get('change'), facts),
    args: { input: { type: new GraphQLNonNull(inputOf(build, name, binding)) } },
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
          for (const [name, settings] of Object.entries(
            scope.isRootMutation ? graphql.mutations : {},
          )) {
            added[name] = mutationOf(build, name, named(settings.operation), settings);
          }
          return build.extend(fields, added, 'Fields that call an operation');
        },
      },
    },
  };
}
