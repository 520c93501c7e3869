import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import { call, tokenFor } from './calls.ts';
import { alternate, spread } from './race.ts';
import { LVNG_START, percentile, type Stage } from './stage.ts';

const RUNS_A_TURN = 2000;
const CONNECTIONS = 20;
const TURNS = { turns: 7, warmUps: 2 };
const MUST = 1.3;

const nodes = Object.entries({ add: 'n + 1', double: 'n * 2', subtract: 'n - 3' }).map(
  ([id, n]) => ({ id, type: 'transform', config: { fields: { n } } }),
);

interface Side {
  name: string;
  url: string;
  headers?: Record<string, string>;
  /** Gives a row while some run has not ended. */
  unfinished: string;
  /** Counts the `runs` that ended with the right output, and the `steps` that are saved. */
  tally: string;
}

/** From the first request until the last run has ended. */
async function turn({ query }: Stage, { url, headers, unfinished }: Side) {
  const startedAt = performance.now();
  const { errors, non2xx } = await autocannon({
    url,
    method: 'POST',
    headers: { ...headers, 'content-type': 'application/json' },
    body: JSON.stringify({ inputs: { n: 10 } }),
    connections: CONNECTIONS,
    amount: RUNS_A_TURN,
    // It notices that it is done only when it takes a sample.
    sampleInt: 20,
  });
  assert.deepEqual({ errors, non2xx }, { errors: 0, non2xx: 0 });
  while ((await query(unfinished)).length > 0) await sleep(50);
  return Math.round((RUNS_A_TURN * 1000) / (performance.now() - startedAt));
}

export async function benchRuns(stage: Stage) {
  console.log(`\nThree-step runs: ${RUNS_A_TURN} a turn, started by ${CONNECTIONS} connections`);
  const lvng = await stage.start(LVNG_START);
  const dbos = await stage.start([path.join(import.meta.dirname, 'peers/dbos.ts')]);
  const token = await tokenFor(randomUUID(), randomUUID());
  const { key } = await call(lvng.url, token, '/api-keys', { name: 'Bench' });
  const { workflow } = await call(lvng.url, key, '/workflows', {
    name: 'Three steps',
    definition: { nodes },
  });
  const sides: Side[] = [
    {
      name: 'LVNG',
      url: `${lvng.url}/api/v2/workflows/${workflow.id}/execute`,
      headers: { authorization: `Bearer ${key}` },
      unfinished: `select from lvng.workflow_runs where job_id is not null
        union all select from lvng.workflow_runs where job_id is null and due_at is not null limit 1`,
      tally: `select count(*)::int as runs, (select count(*)::int from lvng.workflow_steps) as steps
        from lvng.workflow_runs where status = 'completed' and outputs = '{"n": 19}'`,
    },
    {
      name: 'DBOS',
      url: `${dbos.url}/execute`,
      unfinished: `select from dbos.workflow_status where status = 'PENDING' limit 1`,
      tally: `select count(*)::int as runs, (select count(*)::int from dbos.operation_outputs) as steps
        from dbos.workflow_status join dbos.workflow_output o using (workflow_uuid) where status = 'SUCCESS' and o.output like '%{"n":19}%'`,
    },
  ];

  const rates = await alternate(sides, (side) => turn(stage, side), TURNS);
  const runs = RUNS_A_TURN * (TURNS.turns + TURNS.warmUps);
  for (const { tally } of sides)
    assert.deepEqual(await stage.query(tally), [{ runs, steps: runs * 3 }]);
  const [{ commits }] = await stage.query(
    'select count(distinct (run_id, xmin::text))::int as commits from lvng.workflow_steps',
  );
  assert.equal(commits, runs * 3, "each of a run's steps has a transaction of its own");

  for (const [index, { name }] of sides.entries())
    console.log(`  ${name.padEnd(5)} ${spread(rates[index])} runs/s`);
  const ratio = percentile(rates[0], 0.5) / percentile(rates[1], 0.5);
  console.log(`  LVNG is ${ratio.toFixed(2)} times DBOS, and must be ${MUST}`);
  return ratio >= MUST;
}
