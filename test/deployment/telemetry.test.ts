import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { calling, newAgent, newTool, obedientModel, ownerWith } from '../features/agents/scene.ts';
import { sparePort } from '../support/ports.ts';
import { newCluster } from '../support/cluster.ts';
import { newOwner } from '../support/people.ts';
import { eventually, scratchFolder, startLvng } from '../support/process.ts';
import { newReceiver } from '../support/receiver.ts';
import { serverForTest, TEST_SETTINGS } from '../support/server.ts';
import { connect } from '../support/sockets.ts';
import { newWorkflow, transform } from '../support/workflows.ts';
import { hookedChannel } from '../features/webhooks/scene.ts';

const model = await obedientModel();

async function measuredServer(settings = {}) {
  const port = await sparePort();
  const server = await serverForTest({ LVNG_METRICS_PORT: String(port), ...settings });
  const scrape = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  const awaitLines = (...lines: (string | RegExp)[]) =>
    eventually(async () => {
      const text = await scrape();
      for (const line of lines)
        expect(text).toMatch(typeof line === 'string' ? `\n${line}\n` : line);
    });
  return { server, owner: await newOwner(server), scrape, awaitLines };
}

test('metrics count requests, the pool, events, deliveries and runs, and name no tenant', async () => {
  const { owner, scrape, awaitLines } = await measuredServer();
  const { channel, say } = await hookedChannel(owner);
  await (await connect(owner)).join(channel.id);
  await say('Hello');
  const workflow = await newWorkflow(owner, [transform('a', {})]);
  await workflow.run();
  await owner.get(`/no/such/${owner.customerId}`);

  await awaitLines(
    'lvng_request_duration_seconds_count{method="POST",route="/api/v2/workflows/:id/execute",status="200"} 1',
    'lvng_request_duration_seconds_count{method="GET",route="/{*page}",status="404"} 1',
    'lvng_pool_size{pool="requests"} 10',
    'lvng_pool_waiting{pool="jobs"} 0',
    'lvng_places_in_use{kind="sockets"} 1',
    'lvng_event_lag_seconds_count 1',
    'lvng_webhook_attempts_total{outcome="delivered"} 1',
    'lvng_runs_total{status="completed"} 1',
    'lvng_jobs_total{task="workflows.run",outcome="done"} 1',
    /\nnodejs_eventloop_lag_seconds /,
  );
  expect(await scrape()).not.toMatch(/[0-9a-f]{8}-[0-9a-f]{4}/);
  expect((await owner.get('~/metrics')).status).toBe(404);
});

test("metrics show the queue's depth and age", async () => {
  const { server, owner, awaitLines } = await measuredServer({ LVNG_ROLE: 'api' });
  const workflow = await newWorkflow(owner, [transform('a', {})]);
  for (let started = 0; started < 52; started++) await workflow.start();
  await awaitLines(
    'lvng_queue_depth{queue="workflows.run"} 50',
    'lvng_queue_depth{queue="runs"} 2',
  );
  await server.database.query(
    "update graphile_worker._private_jobs set run_at = now() - interval '1000 seconds'",
  );
  await awaitLines(/\nlvng_queue_age_seconds{queue="workflows.run"} 10\d\d\b/);
});

test('one trace leads from a request on one server through the job on another to its model and tool calls', async () => {
  const collector = await newReceiver();
  const { start, database } = await newCluster({
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
  });
  const cwd = scratchFolder();
  writeFileSync(
    `${cwd}/.env`,
    `OTEL_EXPORTER_OTLP_ENDPOINT=${collector.url}\nOTEL_EXPORTER_OTLP_PROTOCOL=http/json\nOTEL_SERVICE_NAME=jobs`,
  );
  const [api, worker] = await Promise.all([
    start({}, ['--role', 'api']),
    startLvng({ cwd, env: { ...TEST_SETTINGS, DATABASE_URL: database.url } }, ['--role', 'worker']),
  ]);
  const owner = await ownerWith(api, model);
  await newTool(owner);
  const agent = await newAgent(owner, { tools: ['orders.lookup'] });
  const prompt = calling('orders__lookup', { id: 'private words' });
  const { path } = await newWorkflow(owner, [
    { id: 'ask', type: 'agent', config: { agent: agent.id, prompt } },
  ]);
  const traceId = 'ab'.repeat(16);
  const run = await owner
    .with({ traceparent: `00-${traceId}-${'cd'.repeat(8)}-01` })
    .create(`${path}/execute?wait=true`, {});
  expect(run.status).toBe('completed');
  // What is left is sent as they stop.
  await Promise.all([api.stop(), worker.stop()]);

  const valueOf = ({ attributes }, name) =>
    Object.values(attributes.find(({ key }) => key === name).value)[0];
  const spans = collector
    .bodies()
    .flatMap(({ resourceSpans }) => resourceSpans)
    .flatMap(({ resource, scopeSpans }) =>
      scopeSpans
        .flatMap((scope) => scope.spans)
        .map((span) => ({ ...span, service: valueOf(resource, 'service.name') })),
    )
    .filter((span) => span.traceId === traceId);
  const lineOf = (span) =>
    span
      ? [
          ...lineOf(spans.find(({ spanId }) => spanId === span.parentSpanId)),
          `${span.service}: ${span.name}`,
        ]
      : [];
  const job = ['lvng-server: POST /api/v2/workflows/:id/execute', 'jobs: job workflows.run'];
  expect(spans.map(lineOf)).toEqual(
    expect.arrayContaining([
      [...job, 'jobs: chat gpt-4o'],
      [...job, 'jobs: execute_tool orders.lookup'],
    ]),
  );
  expect(
    Number(
      valueOf(
        spans.find(({ name }) => name === 'chat gpt-4o'),
        'gen_ai.usage.input_tokens',
      ),
    ),
  ).toBe(10);
  expect(new Set(collector.requests.map(({ url }) => url))).toEqual(new Set(['/v1/traces']));
  expect(JSON.stringify(collector.bodies())).not.toContain('private words');
});
