// The app's views and functions that requests may use, by SQL and by GraphQL.
import { getNamedType, isInputObjectType } from 'graphql';
import pg from 'pg';
import type { JsonSchema } from '../../../core/operations/as-json-schema.ts';
import { flatNameOf, pluralOf, singularOf } from '../../tables/names.ts';
import { aimsAt, argumentsFor, targetsIn } from '../arguments.ts';
import { differsSteadily, type Trial } from '../judge.ts';
import type { Values } from '../rows/slots.ts';
import type { Scene } from '../scene.ts';
import type { Graphql } from '../ways/graphql.ts';
import { bySql } from '../ways/sql.ts';
import { tryWithArguments } from './code.ts';

interface Parameter {
  name: string;
  quoted: string;
  declaredType: string;
  /** Under its domain or its array. */
  type: string;
  isArray: boolean;
  values: string[] | null;
  /** Of a row: its columns that hold ids. */
  ids: string[] | null;
}

interface Routine {
  /** With its schema, ready for SQL. */
  relation: string;
  name: string;
  kind: 'view' | 'function' | 'procedure';
  isVariadic: boolean;
  parameters: Parameter[];
}

const ROUTINES = `
  select format('%s.%I', relnamespace::regnamespace, relname) as relation, relname as name, 'view' as kind, false as "isVariadic",
    '[]'::json as parameters
  from pg_class where relnamespace::regnamespace::text in ('app', 'app_private') and relkind in ('v', 'm')
    and has_table_privilege('lvng_request', oid, 'select')
  union all
  select format('%s.%I', pronamespace::regnamespace, proname), proname, case prokind when 'p' then 'procedure' else 'function' end,
    provariadic <> 0, (
      select coalesce(json_agg(json_build_object(
        'name', label, 'quoted', quote_ident(label), 'declaredType', format_type(declared.oid, null), 'type', base.typname,
        'isArray', declared.typcategory = 'A',
        'values', (select array_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = base.oid),
        'ids', (select array_agg(attname) from pg_attribute where attrelid = base.typrelid and atttypid = 'uuid'::regtype)
      ) order by place), '[]')
      from unnest(coalesce(proallargtypes, proargtypes::oid[]), proargnames, proargmodes) with ordinality given (type, name, mode, place)
      join pg_type declared on declared.oid = given.type
      join pg_type base on base.oid = coalesce(nullif(declared.typbasetype, 0), case declared.typcategory when 'A' then declared.typelem end, declared.oid),
      coalesce(nullif(given.name, ''), 'arg' || place) label
      where coalesce(mode, 'i') in ('i', 'b', 'v')
    )
  from pg_proc p where pronamespace::regnamespace::text in ('app', 'app_private') and prokind in ('f', 'p')
    and prorettype <> 'trigger'::regtype and has_function_privilege('lvng_request', p.oid, 'execute')
    and not exists (select from pg_depend where objid = p.oid and deptype = 'e')
  order by 1`;

const UUID: JsonSchema = { type: 'string', format: 'uuid' };

const SCHEMAS: [RegExp, JsonSchema][] = [
  [/^uuid$/, UUID],
  [/^(int[248]|float[48]|numeric|money)$/, { type: 'integer' }],
  [/^bool$/, { type: 'boolean' }],
  [/^date$/, { type: 'string', format: 'date' }],
  [/^timestamp/, { type: 'string', format: 'date-time' }],
  [/^time/, { type: 'string', format: 'time' }],
  [/^interval$/, { type: 'string', format: 'duration' }],
  [/^(inet|cidr)$/, { type: 'string', format: 'ipv4' }],
  [/^jsonb?$/, { type: 'object' }],
];

const objectOf = (properties: [string, JsonSchema][]): JsonSchema => ({
  type: 'object',
  properties: Object.fromEntries(properties),
  required: properties.map(([name]) => name),
});

function schemaOf({ type, values, ids, isArray }: Parameter): JsonSchema {
  const scalar = SCHEMAS.find(([pattern]) => pattern.test(type))?.[1] ?? { type: 'string' };
  const item = ids ? objectOf(ids.map((name) => [name, UUID])) : values ? { enum: values } : scalar;
  return isArray ? { type: 'array', items: item } : item;
}

function statementOf({ relation, kind, parameters, isVariadic }: Routine): string {
  if (kind === 'view') return `select (listed.*)::text from ${relation} listed limit 1000`;
  const values = parameters.map(({ quoted, declaredType }, index) => {
    const value = `(select * from jsonb_to_record($1) as given (${quoted} ${declaredType}))`;
    return isVariadic && index === parameters.length - 1 ? `variadic ${value}` : value;
  });
  // CALL takes no subquery, so a procedure gets each value as text.
  const texts = parameters.map(
    ({ name, declaredType }) => `($1::jsonb ->> ${pg.escapeLiteral(name)})::${declaredType}`,
  );
  return kind === 'procedure'
    ? `call ${relation}(${texts.join(', ')})`
    : `select ${relation}(${values.join(', ')})::text as result limit 1000`;
}

/** None when GraphQL has no root field for it, as for a computed column. */
function trialsByGraphql(graphql: Graphql, { relation, name, kind, parameters }: Routine): Trial[] {
  const flat = flatNameOf(name);
  const field =
    relation.startsWith('app.') &&
    graphql.rootField(kind === 'view' ? pluralOf(singularOf(flat)) : flat);
  if (!field) return [];
  const input = graphql.isMutation(field) ? getNamedType(field.args[0]?.type) : undefined;
  const names = (isInputObjectType(input) ? Object.values(input.getFields()) : field.args)
    .map((each) => each.name)
    .filter((each) => each !== 'clientMutationId');
  const call = graphql.call(field, (args) => {
    const values = Object.fromEntries(
      parameters.map((each, index) => [names[index] ?? '', args[each.name]]),
    );
    return input ? { input: values } : values;
  });
  return [{ way: 'GraphQL', through: relation, call, isForgetful: !input }];
}

/** A count or a sum holds no canary. But the intruder's answer must stay the same when the victim gains a row. */
async function tryGrowth(scene: Scene, probes: { trial: Trial; args: Values }[]): Promise<void> {
  const { session, factory, judge, victim, intruder } = scene;
  const ask = async ({ trial, args }: (typeof probes)[number]): Promise<string> =>
    (await judge.control(trial, intruder.owner, args)).text;
  const askAll = async (): Promise<string[]> => {
    const answers = [];
    for (const probe of probes) answers.push(await ask(probe));
    return answers;
  };
  // In one transaction, `now()` stands still.
  await session.undone(async () => {
    const before = await askAll();
    for (const table of scene.tables.filter(({ isShared }) => !isShared)) {
      const grown = <Result>(work: () => Promise<Result>): Promise<Result> =>
        session.undone(async () => {
          for (const variant of [0, 1]) await factory.make(table, victim.owner, variant);
          return work();
        });
      const after = await grown(askAll);
      for (const [index, probe] of probes.entries()) {
        const first = { usual: before[index] ?? '', suspect: after[index] ?? '' };
        if (
          await differsSteadily(
            first,
            () => ask(probe),
            () => grown(() => ask(probe)),
          )
        )
          judge.leak(probe.trial, table.relation, "The answer depends on another customer's row");
      }
    }
  });
}

export async function tryRoutines(scene: Scene, graphql: Graphql): Promise<void> {
  const routines = (await scene.session.query<Routine>(ROUTINES)).map((routine) => ({
    routine,
    schema: objectOf(routine.parameters.map((each) => [each.name, schemaOf(each)])),
    trial: {
      way: 'SQL',
      through: routine.relation,
      call: bySql(scene.session, statementOf(routine)),
      isForgetful: true,
    } satisfies Trial,
  }));
  if (routines.length === 0) return;
  const targets = await targetsIn(scene, scene.victim, 0);
  await tryGrowth(
    scene,
    routines.flatMap(({ trial, schema }) =>
      aimsAt(targets, schema, trial.through).map((aim) => ({
        trial,
        args: argumentsFor(schema, aim),
      })),
    ),
  );
  for (const { routine, trial, schema } of routines)
    await tryWithArguments(scene, [trial, ...trialsByGraphql(graphql, routine)], schema);
}
