import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { LLMock } from '@copilotkit/aimock';
import { ANSWER, newTenant, QUESTION, type Addresses } from './soak-tenant.ts';
import { LVNG_START, MEGABYTE, percentile, SMALL_HEAP, type Stage } from './stage.ts';

const SECONDS = Number(process.env.LVNG_BENCH_SOAK_SECONDS ?? 600);
const SAMPLES = 20;
const TENANTS = 50;
const USERS = 8;
/** Each user starts a task at most this often, so the load is steady. */
const PACE_MS = 200;
// The allowance for noise, in MB. The allocator gives memory back in its own time.
const MOST_GROWTH = { heapUsed: 3, rss: 25 };

type Server = Awaited<ReturnType<Stage['start']>>;

async function sample(server: Server, progress: () => string) {
  const samples: NodeJS.MemoryUsage[] = [];
  for (let nth = 1; nth <= SAMPLES; nth++) {
    await sleep((SECONDS * 1000) / SAMPLES);
    const memory = await server.memory();
    samples.push(memory);
    const [heap, rss] = [memory.heapUsed, memory.rss].map((bytes) => (bytes / MEGABYTE).toFixed(1));
    console.log(
      `  ${String((nth * SECONDS) / SAMPLES).padStart(5)} s  heap ${heap} MB, resident ${rss} MB, ${progress()}`,
    );
  }
  return samples;
}

async function sampleUnderLoad(server: Server, addresses: Addresses) {
  const tenants: Awaited<ReturnType<typeof newTenant>>[] = [];
  while (tenants.length < TENANTS) tenants.push(await newTenant(addresses));
  const tasks = Object.keys(tenants[0]).flatMap((kind) => tenants.map((tenant) => tenant[kind]));
  let [done, isOver] = [0, false];
  const user = async (first: number) => {
    // A prime stride mixes the kinds and the tenants, and reaches every pair.
    for (let turn = first; !isOver; turn += USERS, done++)
      await Promise.all([tasks[(turn * 53) % tasks.length](), sleep(PACE_MS)]);
  };
  const load = Promise.all(Array.from({ length: USERS }, (_, first) => user(first)));
  const sampling = sample(server, () => `${done} tasks`).finally(() => (isOver = true));
  return (await Promise.all([sampling, load]))[0];
}

export async function benchSoak(stage: Stage) {
  console.log(`\nMemory under ${SECONDS} seconds of mixed load from ${TENANTS} customers`);
  let deliveries = 0;
  const receiver = createServer((request, response) => {
    if (request.headers['webhook-id']) deliveries++;
    request.resume().on('end', () => response.end());
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  const model = await LLMock.create({ host: '127.0.0.1', port: 0 });
  model.onMessage(QUESTION, { content: ANSWER });
  const server = await stage.start(LVNG_START, { ...SMALL_HEAP, LVNG_OUTBOUND_ALLOW: '127.0.0.1' });

  const samples = await sampleUnderLoad(server, {
    server: server.url,
    model: model.url,
    receiver: `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`,
  }).finally(() => (receiver.close().closeAllConnections(), model.stop()));
  assert.ok(deliveries > 0, 'No webhook was delivered');

  const third = Math.ceil(SAMPLES / 3);
  const thirds = [samples.slice(-2 * third, -third), samples.slice(-third)];
  const verdicts = Object.entries(MOST_GROWTH).map(([kind, most]) => {
    const [middle, last] = thirds.map((part) =>
      percentile(
        part.map((one) => one[kind] / MEGABYTE),
        0.5,
      ),
    );
    console.log(
      `  ${kind === 'rss' ? 'Resident' : 'Heap'}: a median of ${middle.toFixed(1)} MB in the middle third`,
      `and ${last.toFixed(1)} in the last; the target is at most ${most} more`,
    );
    return last - middle <= most;
  });
  return verdicts.every(Boolean);
}
