import { setTimeout as sleep } from 'node:timers/promises';
import * as fc from 'fast-check';
import { startCluster, type Cluster } from './cluster.ts';
import { startReceiver } from './receiver.ts';
import { newTenant, type Tenant } from './tenant.ts';
import { judge, textsOf } from './verdict.ts';

export interface Plan {
  runs: number;
  runsASecond: number;
  seed: number;
}

const TENANTS = 5;
const FAULTS = ['first server', 'second server', 'Postgres'] as const;
/** Past this, what is missing counts as lost. */
const SETTLE_WITHIN_MS = 90_000;

/** The seed chooses the faults and their pauses. Each three in a row are one of each kind. */
async function faultsOf(seed: number) {
  const round = fc.record({
    kinds: fc.shuffledSubarray([...FAULTS], { minLength: 3 }),
    pauses: fc.array(fc.integer({ min: 5000, max: 10_000 }), { minLength: 3, maxLength: 3 }),
  });
  const rounds = await fc.sample(fc.noBias(round), { seed, numRuns: 1000 });
  return rounds.flatMap(({ kinds, pauses }) =>
    kinds.map((kind, index) => ({ kind, pause: pauses[index] })),
  );
}

/** Until `isDone`, and one of each kind at least. Returns how long both servers took to be ready after each. */
async function strike(cluster: Cluster, seed: number, isDone: () => boolean) {
  const recoveries: { kind: string; seconds: number }[] = [];
  let struckAt = performance.now();
  for (const { kind, pause } of await faultsOf(seed)) {
    if (isDone() && recoveries.length >= FAULTS.length) break;
    await sleep(Math.max(struckAt + pause - performance.now(), 0));
    struckAt = performance.now();
    await (kind === 'Postgres'
      ? cluster.crashPostgres()
      : cluster.killServer(FAULTS.indexOf(kind)));
    await cluster.untilReady();
    recoveries.push({ kind, seconds: (performance.now() - struckAt) / 1000 });
  }
  return { recoveries, struckAt };
}

/** At a steady pace, whatever becomes of the requests before. */
async function sendTraffic(tenants: Tenant[], { runs, runsASecond }: Plan) {
  const requests = [];
  const startedAt = performance.now();
  for (let number = 0; number < runs; number++) {
    await sleep(Math.max(startedAt + (number * 1000) / runsASecond - performance.now(), 0));
    const tenant = tenants[number % TENANTS];
    requests.push(
      Promise.allSettled([tenant.startRun(`order-${number}`), tenant.post(`Message ${number}`)]),
    );
  }
  const refused = (await Promise.all(requests)).flat().find(({ status }) => status === 'rejected');
  if (refused) throw refused.reason;
}

export async function runChaos(plan: Plan) {
  const [cluster, receiver] = await Promise.all([startCluster(), startReceiver()]);
  const tenants: Tenant[] = [];
  try {
    while (tenants.length < TENANTS) tenants.push(await newTenant(cluster.urls, receiver.url));
    // Both servers then have times to race for, also in a run that is shorter than a minute.
    await cluster.query(
      "update lvng.workflow_schedules set next_run_at = date_trunc('minute', now()) - interval '3 minutes'",
    );

    let isSent = false;
    const [{ recoveries, struckAt }] = await Promise.all([
      strike(cluster, plan.seed, () => isSent),
      sendTraffic(tenants, plan).finally(() => (isSent = true)),
    ]);

    const hasArrived = (tenant: Tenant) =>
      textsOf(tenant).every((text) => receiver.deliveries.has(text)) &&
      tenant.followers.every(
        ({ events }) => events.filter(({ content }) => content).length >= textsOf(tenant).length,
      );
    const untilQuiet = async (busy: string) => {
      const deadline = performance.now() + SETTLE_WITHIN_MS;
      while (
        performance.now() < deadline &&
        ((await cluster.query(busy)).length > 0 || !tenants.every(hasArrived))
      )
        await sleep(200);
    };
    const unfinished = 'select from lvng.workflow_runs where finished_at is null';
    await untilQuiet(
      `${unfinished} union all select from lvng.workflow_schedules where next_run_at <= now()`,
    );
    const settledSeconds = (performance.now() - struckAt) / 1000;
    await cluster.query('update lvng.workflow_schedules set enabled = false, next_run_at = null');
    await untilQuiet(unfinished);

    return {
      ...(await judge(cluster, receiver, tenants)),
      recoveries,
      settledSeconds,
      log: cluster.log(),
    };
  } finally {
    for (const { followers } of tenants) followers.forEach(({ close }) => close());
    receiver.stop();
    await cluster.stop();
  }
}
