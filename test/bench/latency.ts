import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request } from 'undici';
import { newWriter, wordOf } from '../features/knowledge/corpus.ts';
import { call } from './calls.ts';
import { alternate, headersOf, spread, type Exchange } from './race.ts';
import { listing } from './requests.ts';
import { LVNG_START, percentile, withBenchDatabase, type Stage } from './stage.ts';
import { load, seedTenants, type BenchTenant } from './tenants.ts';

const LARGE = Number(process.env.LVNG_BENCH_TENANTS ?? 10_000);
const PASSAGES_EACH = 20;
const dispatcher = new Agent();

async function millisecondsOf(
  url: string,
  tenant: BenchTenant,
  { path, proof, ...options }: Exchange,
) {
  const sentAt = performance.now();
  const { statusCode, body } = await request(url + path, {
    ...options,
    headers: headersOf(tenant),
    dispatcher,
  });
  const text = await body.text();
  const elapsed = performance.now() - sentAt;
  assert.ok(statusCode === 200 && text.includes(proof), text.slice(0, 300));
  return elapsed;
}

/** Prints two sets of p95, and says whether the second is within `must` times the first. */
function compare(name: string, [base, other]: number[][], must: number) {
  const ratio = percentile(other, 0.5) / percentile(base, 0.5);
  console.log(
    `  ${name.padEnd(18)}${spread(base, 1)} ms, then ${spread(other, 1)} ms: ${ratio.toFixed(2)} times, and must be within ${must}`,
  );
  return ratio <= must;
}

async function seedKnowledge(stage: Stage) {
  const { passage } = newWriter(1);
  const texts = JSON.stringify(Array.from({ length: PASSAGES_EACH }, passage));
  await load(
    stage,
    'lvng.knowledge_bases',
    `
    (customer_id, workspace_id, name, is_default, file_count, passage_count, languages)
    select customer_id, id, 'Handbook', true, 1, ${PASSAGES_EACH}, '{english}' from lvng.workspaces`,
  );
  await load(
    stage,
    'lvng.knowledge_files',
    `
    (customer_id, knowledge_base_id, name, format, size_bytes, status, language, passage_count, created_by)
    select customer_id, b.id, customer_id || '.txt', 'text', 1, 'ready', 'english', ${PASSAGES_EACH}, m.user_id
    from lvng.knowledge_bases b join lvng.memberships m using (customer_id)`,
  );
  await load(
    stage,
    'lvng.knowledge_passages',
    `
    (customer_id, knowledge_base_id, file_id, number, terms, content)
    with texts as materialized (
      select content, number, to_tsvector('english', content) as terms from json_array_elements_text('${texts}') with ordinality t (content, number)
    )
    select customer_id, knowledge_base_id, id, number, terms || array_to_tsvector(array[lvng_private.base_lexeme(knowledge_base_id)]), content
    from lvng.knowledge_files, texts`,
  );
  await stage.asSuperuser(
    'vacuum analyze lvng.knowledge_bases, lvng.knowledge_files, lvng.knowledge_passages',
  );
}

const READS: Record<string, (tenant: BenchTenant) => Exchange> = {
  List: listing,
  'Page of messages': ({ conversation_id }) => ({
    path: `/api/v2/conversations/${conversation_id}/messages?limit=50`,
    proof: conversation_id,
  }),
  'Message search': ({ customer_id }) => ({
    method: 'POST',
    path: '/graphql',
    body: JSON.stringify({
      query:
        '{ messages(filter: { content: { includesInsensitive: "message 77 " } }) { nodes { customerId } } }',
    }),
    proof: customer_id,
  }),
  'Knowledge search': ({ customer_id }) => ({
    method: 'POST',
    path: '/api/knowledge/search',
    body: JSON.stringify({ query: [3, 40, 500].map(wordOf).join(' ') }),
    proof: `${customer_id}.txt`,
  }),
};

export function benchScale(small: Stage) {
  console.log(
    `\np95 with ${LARGE / 10} tenants and then ${LARGE}, each with 1,000 messages, 50 workflows and ${PASSAGES_EACH} passages`,
  );
  return withBenchDatabase(async (large) => {
    const sides = await Promise.all(
      [small, large].map(async (stage, index) => {
        const tenants = await seedTenants(stage, {
          tenants: index ? LARGE : LARGE / 10,
          workflows: 50,
          messages: 1000,
        });
        await seedKnowledge(stage);
        await stage.asSuperuser('checkpoint');
        return { tenants, next: 0, ...(await stage.start(LVNG_START)) };
      }),
    );
    // Every key has been seen, as on a server that has run for a while.
    for (const { url, tenants } of sides)
      for (const tenant of tenants) await millisecondsOf(url, tenant, listing(tenant));

    const verdicts = [];
    for (const [name, exchangeOf] of Object.entries(READS)) {
      const results = await alternate(sides, async (side) => {
        const times = [];
        while (times.length < 500) {
          const tenant = side.tenants[side.next++ % side.tenants.length];
          times.push(await millisecondsOf(side.url, tenant, exchangeOf(tenant)));
        }
        return percentile(times, 0.95);
      });
      verdicts.push(compare(name, results, 1.5));
    }
    return verdicts.every(Boolean);
  });
}

const FLOOD_SECONDS = 6;

/** From a process of its own, which the measuring one does not wait for. Returns how many were answered. */
async function flood(url: string, { authorization }: BenchTenant, flags: string[]) {
  const autocannon = createRequire(import.meta.url).resolve('autocannon/autocannon.js');
  const args = [
    '--json',
    '-d',
    String(FLOOD_SECONDS),
    '-H',
    `authorization=${authorization}`,
    ...flags,
    url,
  ];
  const child = spawn(process.execPath, [autocannon, ...args], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [result] = await Promise.all([json(child.stdout), once(child, 'exit')]);
  assert.ok(result['2xx'] > 0);
  return result['2xx'] as number;
}

/** Gives what measures a quiet tenant's p95 on a server, and how much the flood got meanwhile. */
export async function neighbours(stage: Stage, anyUrl: string) {
  const [quiet, noisy] = await seedTenants(stage, { tenants: 100, workflows: 200 });
  const nodes = ['a', 'b', 'c'].map((id) => ({
    id,
    type: 'transform',
    config: { fields: { n: '1' } },
  }));
  const key = noisy.authorization.replace('Bearer ', '');
  const { workflow } = await call(anyUrl, key, '/workflows', {
    name: 'Flood',
    definition: { nodes },
  });

  const floods: number[][] = [];
  async function quietP95(url: string, isFlooded: boolean) {
    const flooding =
      isFlooded &&
      Promise.all([
        flood(url + listing(noisy).path, noisy, ['-c', '100']),
        flood(`${url}/api/v2/workflows/${workflow.id}/execute`, noisy, ['-c', '20', '-m', 'POST']),
      ]);
    await sleep(1500);
    const times = [];
    for (
      const until = performance.now() + (FLOOD_SECONDS - 2) * 1000;
      performance.now() < until;
      await sleep(20)
    )
      times.push(await millisecondsOf(url, quiet, listing(quiet)));
    if (flooding) floods.push(await flooding);
    while (
      (await stage.query('select from lvng.workflow_runs where finished_at is null limit 1'))
        .length > 0
    )
      await sleep(100);
    return percentile(times, 0.95);
  }
  return { quietP95, floods };
}

export async function benchNeighbour(stage: Stage) {
  console.log(
    "\nA quiet tenant's p95 alone, and then while another sends lists on 100 connections and starts runs on 20",
  );
  const { url } = await stage.start(LVNG_START);
  const { quietP95, floods } = await neighbours(stage, url);
  const results = await alternate([false, true], (isFlooded) => quietP95(url, isFlooded));
  const [lists, runs] = [0, 1].map((index) =>
    spread(floods.map((counts) => counts[index] / FLOOD_SECONDS)),
  );
  console.log(`  The flood got ${lists} lists and ${runs} runs a second`);
  return compare('List', results, 5);
}
