import assert from 'node:assert/strict';
import path from 'node:path';
import autocannon from 'autocannon';
import { LVNG_START, percentile, type Stage } from './stage.ts';
import type { BenchTenant } from './tenants.ts';

export const CONNECTIONS = 50;
export const TURNS = Number(process.env.LVNG_BENCH_TURNS ?? 5);
// Short, so that the sides meet the same noise, and none idles until V8 drops its optimized code.
export const SECONDS_A_TURN = 1;
export const SHORT_TURNS = { turns: 5 * TURNS, warmUps: 10 };

/** One tenant's request, and a text that only the right answer holds. */
export interface Exchange {
  method?: 'GET' | 'POST';
  path: string;
  body?: string;
  proof: string;
}

interface Peer {
  name: string;
  /** In `peers/`. */
  file: string;
  /** LVNG's rate must be that many times the peer's. */
  must: number;
}

export const headersOf = ({ authorization }: BenchTenant) => ({
  authorization,
  'content-type': 'application/json',
});

export const spread = (values: number[], digits = 0) => {
  const [median, least, most] = [0.5, 0, 1].map((share) =>
    percentile(values, share).toFixed(digits),
  );
  return `${median} (${least} to ${most})`;
};

/** The first turns of each warm it up, and are left out. */
export async function alternate<Side>(
  sides: Side[],
  turn: (side: Side) => Promise<number>,
  { turns, warmUps } = { turns: TURNS, warmUps: 1 },
) {
  const results = sides.map((): number[] => []);
  for (let count = -warmUps; count < turns; count++) {
    for (const [index, side] of sides.entries()) {
      const result = await turn(side);
      if (count >= 0) results[index].push(result);
    }
  }
  return results;
}

export const withHeaders = (
  tenants: BenchTenant[],
  exchangeOf: (tenant: BenchTenant) => Exchange,
) =>
  tenants.map((tenant) => ({
    ...exchangeOf(tenant),
    headers: { ...headersOf(tenant), 'x-customer-id': tenant.customer_id },
  }));

export async function rateOf(
  url: string,
  exchanges: (Exchange & { headers: Record<string, string> })[],
  connections = CONNECTIONS,
  seconds = SECONDS_A_TURN,
) {
  let [wrong, connection] = [0, 0];
  const requests = exchanges.map(({ proof, ...request }) => ({
    ...request,
    onResponse: (status: number, body: string) =>
      void (wrong += Number(status >= 300 || !body.includes(proof))),
  }));
  const result = await autocannon({
    url,
    connections,
    duration: seconds,
    setupClient(client) {
      const mine = connection++;
      client.setRequests(requests.filter((_, index) => index % connections === mine));
    },
  });
  assert.deepEqual({ wrong, errors: result.errors }, { wrong: 0, errors: 0 });
  return result.requests.total / result.duration;
}

/** The first side is LVNG. Says whether every "must" holds. */
export function reportRates(sides: Omit<Peer, 'file'>[], rates: number[][]) {
  const ratios = rates.map((theirs) => percentile(rates[0], 0.5) / percentile(theirs, 0.5));
  for (const [index, { name, must }] of sides.entries()) {
    const verdict = must
      ? `: LVNG is ${ratios[index].toFixed(2)} times that, and must be ${must}`
      : '';
    console.log(`  ${name.padEnd(15)}${spread(rates[index])} requests/s${verdict}`);
  }
  return sides.every(({ must }, index) => ratios[index] >= must);
}

/** Requests a second of LVNG and its peers, cycling through the tenants. Says whether every "must" holds. */
export async function race(
  stage: Stage,
  tenants: BenchTenant[],
  exchangeOf: (tenant: BenchTenant) => Exchange,
  peers: Peer[],
) {
  const sides = [{ name: 'LVNG', must: 0, ...(await stage.start(LVNG_START)) }];
  for (const peer of peers)
    sides.push({
      ...peer,
      ...(await stage.start([path.join(import.meta.dirname, 'peers', peer.file)])),
    });
  const exchanges = withHeaders(tenants, exchangeOf);

  const sizes = [];
  for (const { url } of sides)
    sizes.push((await (await fetch(url + exchanges[0].path, exchanges[0])).text()).length);
  assert.equal(new Set(sizes).size, 1, `The bodies have ${sizes.join(', ')} bytes`);
  console.log(
    `  ${tenants.length} tenants, ${CONNECTIONS} connections, answers of ${sizes[0]} bytes`,
  );

  const rates = await alternate(sides, ({ url }) => rateOf(url, exchanges), SHORT_TURNS);
  return reportRates(sides, rates);
}
