import { parseId } from '../../core/ids.ts';
import { bySubcommand, readArguments } from '../arguments.ts';
import { Failure, UsageError } from '../command.ts';
import { onExistingDatabase } from '../database.ts';
import { loadConfig } from '../env-file.ts';
import { plain, show, table } from '../output.ts';

const LIMITS = ['per_minute', 'per_hour', 'per_day', 'runs_per_month', 'tokens_per_day'] as const;
const optionOf = (limit: string): string => limit.replaceAll('_', '-');

export const usage = `Usage: lvng plan list
       lvng plan customers [<part of a name or an owner's email>]
       lvng plan set <customer id or owner's email> <plan>
       lvng plan edit <plan> [--from <plan>] ${LIMITS.map((limit) => `[--${optionOf(limit)} <n>]`).join(' ')}

A limit is a number or "unlimited". The first three count each key's requests, and tokens are those of
the operator's model. --from makes a new plan as a copy of another. Each takes --json.
It works on the server's database, by the server's settings. A change holds within 30 seconds.`;

type Row = Record<string, unknown>;

const query = (text: string, values: unknown[] = []): Promise<Row[]> =>
  onExistingDatabase(loadConfig(), async (client) => (await client.query<Row>(text, values)).rows);

const PLAN = `name, ${LIMITS.map((limit) => `${limit}::float8`).join(', ')}`;
const CUSTOMERS = `
  select c.id, c.name, c.plan, array(
    select m.email from lvng.memberships m where m.customer_id = c.id and m.role = 'owner' and m.email is not null
  ) as owners from lvng.customers c`;

function plansTable(plans: Row[]): string {
  const rows = plans.map((plan) =>
    Object.fromEntries(Object.entries(plan).map(([name, value]) => [name, value ?? 'unlimited'])),
  );
  return table(rows, ['name', ...LIMITS]);
}

function limitIn(text: string, limit: string): number | null {
  if (text.toLowerCase() === 'unlimited') return null;
  const [least, digits] = [
    limit.startsWith('per_') ? 1 : 0,
    text.replace(/(?<=\d)[,_](?=\d{3})/g, ''),
  ];
  if (/^\d+$/.test(digits) && Number(digits) >= least && Number(digits) <= 2e9)
    return Number(digits);
  throw new UsageError(`--${optionOf(limit)} must be "unlimited", or ${least} to 2,000,000,000.`);
}

async function list(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], {});
  const plans = await query(`select ${PLAN} from lvng_private.plans order by per_minute, name`);
  show(flags, plans, plansTable(plans));
}

async function customers(args: string[]): Promise<void> {
  const {
    words: [part = ''],
    flags,
  } = readArguments(args, ['[<part>]'], {});
  const found = await query(
    `select * from (${CUSTOMERS}) c where strpos(lower(name || ' ' || array_to_string(owners, ' ')), lower($1)) > 0 order by name, id`,
    [part],
  );
  const rows = found.map((row): Row => ({ ...row, owners: (row.owners as string[]).join(', ') }));
  show(flags, found, table(rows, ['id', 'name', 'plan', 'owners']));
}

async function set(args: string[]): Promise<void> {
  const {
    words: [who = '', plan = ''],
    flags,
  } = readArguments(args, ['<customer>', '<plan>'], {});
  const [outcome] = await query(
    `with named as (select id from (${CUSTOMERS}) c where id = $1 or lower($2) = any (owners)),
     changed as (
       update lvng.customers c set plan = p.name from lvng_private.plans p
       where p.name = lower($3) and array[c.id] = array(select id from named) returning c.id, c.name, c.plan
     )
     select (select count(*)::int from named) as matches, (select to_json(changed) from changed) as customer`,
    [parseId(who), who, plan],
  );
  const customer = outcome?.customer as Row | null;
  if (outcome?.matches !== 1) {
    throw new Failure(
      `${plain(outcome?.matches)} customers have that id or owner. Find the id with lvng plan customers.`,
    );
  }
  if (!customer) throw new Failure('There is no such plan. See lvng plan list.');
  show(flags, customer, `${plain(customer.name)} is on the plan ${plain(customer.plan)}.`);
}

async function edit(args: string[]): Promise<void> {
  const options = Object.fromEntries(
    [...LIMITS, 'from'].map((name) => [optionOf(name), { type: 'string' } as const]),
  );
  const {
    words: [word = ''],
    flags,
  } = readArguments(args, ['<plan>'], options);
  const name = word.toLowerCase();
  if (!/^[\w-]{1,50}$/.test(name))
    throw new UsageError("A plan's name has up to 50 letters, digits, _ and -.");
  const changes = LIMITS.flatMap((limit) => {
    const text = flags[optionOf(limit)];
    return text === undefined ? [] : [[limit, limitIn(text, limit)]];
  });
  const [plan] = await query(
    `insert into lvng_private.plans
     select (jsonb_populate_record(p, $1)).* from lvng_private.plans p where p.name = lower($2)
     on conflict (name) do update set ${LIMITS.map((limit) => `${limit} = excluded.${limit}`).join(', ')}
     returning ${PLAN}`,
    [{ ...Object.fromEntries(changes), name }, flags.from ?? name],
  );
  if (!plan) throw new Failure('There is no such plan. To make one, name another with --from.');
  show(flags, plan, plansTable([plan]));
}

export const run = bySubcommand({ list, customers, set, edit });
