// A definer function runs past the policies, so it must check the tenant by hand. Each one that
// requests may call with arguments is found in the catalog, and given those of another customer's rows.
import pg from 'pg';
import { afterAll, expect, test } from 'vitest';
import { serverForFile } from '../support/server.ts';
import { tenantTables } from './tables.ts';
import { buildWorld } from './world.ts';

/** The server calls these before there is a caller, or for no one. What they are given is the authority. */
const ACROSS_CUSTOMERS = {
  'finds out who is calling': ['enter', 'recognise_user', 'resolve_user'],
  'takes the hash of a secret': [
    'accept_invitation',
    'connection_of_key',
    'enter_trigger',
    'resolve_key',
  ],
  "takes a turn's own random id": ['save_turn'],
  "takes a hash of the caller's own ids": ['remember_answer'],
  'is upkeep, and gives numbers at most': ['dispatch_due_runs', 'record_key_use', 'stream_heads'],
};

/** These serve another service's request, which has no caller, and refuse anyone who is one. */
const FOR_NO_CALLER = [
  'enter_app',
  'inbound_connection',
  'ingest',
  'learn_service_url',
  'receive_platform_change',
];

const server = await serverForFile();
const { victim, other } = await buildWorld(server);
await victim.owner.create('/action-policies', { action: 'http.*', decision: 'pending_approval' });
await victim.owner.create('/actions/run', { action: 'http.request', args: { url: server.url } });
await server.stop();
const { database } = server;
const client = await new pg.Client(database.url).connect();
afterAll(() => client.end());

/** A locked job that acts as the customer's owner. */
async function jobOf({ owner }: typeof victim): Promise<string> {
  const [{ id }] = await database.query(
    `select lvng_private.enqueue('later', '{}', $1, $2) as id`,
    [owner.customerId, owner.id],
  );
  await database.query(
    `update graphile_worker._private_jobs set locked_by = 'test', locked_at = now() where id = $1`,
    [id],
  );
  return id;
}
const jobs = new Map([
  [victim, await jobOf(victim)],
  [other, await jobOf(other)],
]);

// The victim's work is under way, so that the functions which look for that find it.
const job = jobs.get(victim);
for (const [table, change, condition = 'true'] of [
  ['lvng.approvals', `status = 'approved'`, `kind = 'action'`],
  ['lvng.action_runs', `status = 'running'`],
  ['lvng_private.action_fences', 'key = id'],
  ['lvng.workflow_runs', `job_id = ${job}`, 'finished_at is null'],
  ['lvng.workflow_runs', 'due_at = now()', 'finished_at is not null'],
  ['lvng.workflow_schedules', `job_id = ${job}`],
  ['lvng.webhook_deliveries', `job_id = ${job}`],
  ['lvng.platform_integrations', 'enabled = true'],
  ['lvng.platform_channels', 'auto_sync_messages = true'],
  ['lvng_private.platform_credentials', `api_key_hash = sha256('key')`],
  ['lvng_private.platform_mappings', `send_job_id = ${job}, poll_turn = id`],
  ['lvng.agent_sessions', 'turn_id = id'],
  ['lvng.knowledge_files', `status = 'indexing'`],
  ['lvng.mcp_servers', `checked_at = '2000-01-01'`],
]) {
  await database.query(`update ${table} set ${change} where customer_id = $1 and ${condition}`, [
    victim.ids.customers,
  ]);
}

const tables = (await tenantTables(database)).filter(({ isView }) => !isView);
const rows = (
  await database.query(
    tables
      .map(
        ({ name, tenantColumn }) =>
          `(select to_jsonb(t) as row from ${name} t where ${tenantColumn} = $1 limit 12)`,
      )
      .join(' union all '),
    [victim.ids.customers],
  )
).map(({ row }) => row);

// A write to one of the victim's rows ends the call, and is its outcome.
await database.query(`
  create function public.watch() returns trigger language plpgsql as $$
  begin
    if '${victim.ids.customers}' in (to_jsonb(old) ->> tg_argv[0], to_jsonb(new) ->> tg_argv[0]) then
      raise exception 'wrote %', tg_table_name using errcode = 'LVHIT';
    end if;
    return null;
  end $$;
  ${tables.map(({ name, tenantColumn }) => `create trigger watch after insert or update or delete on ${name} for each row execute function public.watch('${tenantColumn}');`).join('\n')}
  create function public.outcomes(p_call text, p_arguments jsonb) returns setof text language plpgsql as $$
  declare
    v_arguments jsonb;
    v_result text;
  begin
    for v_arguments in select jsonb_array_elements(p_arguments) loop
      begin
        execute p_call into v_result using v_arguments;
        raise exception 'gave %', v_result;
      exception when others then
        return next sqlerrm;
      end;
    end loop;
  end $$`);

interface Definer {
  name: string;
  parameters: { name: string; type: string }[];
}

const definers: Definer[] = await database.query(`
  select proname as name, (
    select coalesce(jsonb_agg(jsonb_build_object('name', substr(proargnames[place], 3), 'type', type::regtype) order by place), '[]')
    from unnest(proargtypes::oid[]) with ordinality parameters (type, place)
  ) as parameters
  from pg_proc where prosecdef and pronargs > 0 and has_function_privilege('lvng_request', oid, 'execute') order by 1`);

const DEFAULTS = {
  text: 'text',
  integer: 1,
  bigint: 1,
  smallint: 200,
  numeric: 1,
  boolean: false,
  bytea: '\\x01',
  interval: '1 s',
  json: '[]',
  'timestamp with time zone': '2100-01-01',
};

/** Where a value of the right type is not enough to get as far as the row. */
const ARGUMENTS: Record<string, (row) => object> = {
  checkpoint_runs: ({ id }) => ({
    checkpoints: [
      {
        run_id: id,
        lease: { id: jobs.get(victim), locked_by: 'test', attempts: 0 },
        events: [],
        steps: [],
        rest: { status: 'completed' },
      },
    ],
  }),
  decide_approval: () => ({ status: 'approved' }),
  disable_webhook: () => ({ reason: 'Gone' }),
  end_action_call: () => ({ status: 'failed' }),
  end_poll: ({ id }) => ({ turn: id, outcome: { error: 'Failed' } }),
  end_task: () => ({ status: 'cancelled' }),
  enter: ({ customer_id }) => ({
    customer_id,
    user_id: victim.owner.id,
    role: 'owner',
    key_hash: null,
    pass_scopes: null,
  }),
  learn_service_url: () => ({ url: 'https://example.com' }),
  lexeme_shares: () => ({ words: '{marker}' }),
  rank_passages: () => ({
    lexemes: '{marker}',
    shares: '{0}',
    probes: '{NULL}',
    probe_limits: '{9}',
  }),
  record_key_use: ({ id }) => ({ uses: [{ id, requests: 1, last_used_at: '2100-01-01' }] }),
  record_platform_part: () => ({ sent: { id: '2.2', part: 1 } }),
  recognise_user: () => ({ email: 'new@example.com' }),
  save_turn: () => ({ messages: [], end: null }),
  store_platform_channels: () => ({ channels: [{ id: 'C2', name: 'new' }] }),
};

/** The row's column of the same name. Any other id is the row's own, and JSON is the whole row. */
function argumentsFor({ name, parameters }: Definer, row): unknown[] {
  const given = { ...row, ...ARGUMENTS[name]?.(row) };
  return parameters.map(({ name, type }) => {
    const usual = {
      uuid: row.id,
      'uuid[]': `{${row.id ?? ''}}`,
      jsonb: row,
      bytea: row.hash ?? row.api_key_hash ?? DEFAULTS.bytea,
    }[type];
    const value = name in given ? given[name] : (usual ?? DEFAULTS[type] ?? '{}');
    return type === 'uuid' && value === '{}' ? null : value;
  });
}

const UUID = /[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|\\\\x[0-9a-f]{64}/g;
/** The same arguments, with ids and hashes that name nothing. */
const withUnknownIds = (calls: unknown[][]) =>
  JSON.parse(JSON.stringify(calls).replace(UUID, (id) => id.slice(0, -8) + '00000000'));

/** For each list of arguments, what the call gave, raised or wrote: in a request, and then in a job. */
async function outcomesAs(
  tenant: typeof victim | null,
  { name, parameters }: Definer,
  calls: unknown[][],
) {
  const given = parameters.map(({ type }, place) => `($1 ->> ${place})::${type}`);
  const text = `select string_agg(result::text, ' ') from (select lvng_private.${name}(${given.join()}) as result) called`;
  const outcomes: string[] = [];
  const entries = tenant
    ? [
        `enter('${tenant.owner.customerId}', '${tenant.owner.id}', 'owner', false, null, null, null)`,
        `enter_job(${jobs.get(tenant)}, 'test', 0)`,
      ]
    : ['check_connection()'];
  for (const enter of entries) {
    await client.query(`begin; set local role lvng_request; select lvng_private.${enter}`);
    const { rows } = await client.query('select public.outcomes($1, $2) as outcome', [
      text,
      JSON.stringify(calls),
    ]);
    // What a call makes for its own customer has a new id and time.
    outcomes.push(
      ...rows.map(({ outcome }) =>
        outcome.replace(UUID, 'ID').replace(/\d\d:\d\d:[\d.]+/g, 'TIME'),
      ),
    );
    await client.query('rollback');
  }
  return outcomes;
}

/** The outcomes that show that the victim's rows were reached: a write, or a difference from unknown ids. */
async function reachOf(tenant: typeof victim | null, definer: Definer) {
  const distinct = new Map(
    rows.map((row) => argumentsFor(definer, row)).map((call) => [JSON.stringify(call), call]),
  );
  const calls = [...distinct.values()];
  const [real, unknown] = [
    await outcomesAs(tenant, definer, calls),
    await outcomesAs(tenant, definer, withUnknownIds(calls)),
  ];
  return [
    ...new Set(
      real.filter((outcome, index) => outcome.startsWith('wrote') || outcome !== unknown[index]),
    ),
  ];
}

const exempt = Object.values(ACROSS_CUSTOMERS).flat();
/** A lock is all that this one takes, and no outcome shows it. */
const ONLY_LOCKS = 'lock_conversations_of';
const takesIds = ({ name, parameters }: Definer) =>
  name !== ONLY_LOCKS && parameters.some(({ type }) => type.startsWith('uuid'));

test.each(definers.filter(({ name }) => !exempt.includes(name)))(
  "$name treats another customer's ids as unknown ones",
  async (definer) => {
    expect(await reachOf(other, definer)).toEqual([]);
    // That means something only if the same ids work for the customer whose rows they name.
    const rightful = FOR_NO_CALLER.includes(definer.name) ? null : victim;
    if (takesIds(definer)) expect(await reachOf(rightful, definer)).not.toEqual([]);
  },
);

test.each(exempt)(
  '%s is one that acts across customers, so the test would notice another',
  async (name) => {
    expect(
      await reachOf(
        other,
        definers.find((each) => each.name === name),
      ),
    ).not.toEqual([]);
  },
);
