import { expect, test } from 'vitest';
import { registry } from '../../../server/modules.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile({ LVNG_PUBLIC_URL: 'https://api.example.com/' });
const { anonymous } = server;

test.each([
  ['~/', expect.stringContaining('<title>LVNG console</title>')],
  ['~/health', { status: 'ok' }],
  ['~/healthz', { status: 'ok' }],
  ['~/readyz', { status: 'ok' }],
  ['~/version', { name: 'lvng-server' }],
  ['/workflows/health', { status: 'ok', service: 'workflows-api-v2' }],
  ['~/capabilities', { data: { features: expect.arrayContaining(['conversations', 'api-keys']) } }],
  ['~/v2/discover', { data: { graphql: 'https://api.example.com/graphql' } }],
  [
    '/discover',
    { data: { endpoints: expect.arrayContaining([expect.objectContaining({ name: 'me_get' })]) } },
  ],
  ['~/v2/artifacts/meta', { data: { statuses: expect.arrayContaining(['draft']) } }],
  ['/artifacts/meta', { data: { limits: { title_characters: 500 } } }],
  ['~/.well-known/agent-card.json', { securitySchemes: { bearer: { scheme: 'bearer' } } }],
])('%s needs no credential', async (path, expected) => {
  expect(await anonymous.get(path)).toMatchObject({ status: 200, body: expected });
});

test('the OpenAPI document has every operation once, and no reference that leads nowhere', async () => {
  const { body, text } = await anonymous.get('~/openapi.json');
  expect(body).toMatchObject({ openapi: '3.1.0', servers: [{ url: 'https://api.example.com' }] });
  const names = Object.values(body.paths).flatMap((path) =>
    Object.values(path).map((entry) => entry.operationId),
  );
  expect(new Set(names)).toEqual(new Set(registry.operations.map(({ name }) => name)));
  expect(names).toHaveLength(registry.operations.length);
  for (const [, reference] of text.matchAll(/"\$ref":"#\/([^"]+)"/g))
    expect(body).toHaveProperty(reference.split('/'));

  expect(body.paths['/api/v2/conversations/{id}/messages'].post).toMatchObject({
    requestBody: {
      required: true,
      content: { 'application/json': { schema: { required: ['content'] } } },
    },
    responses: { 201: {} },
  });
});

test('analytics events are stored, within their bounds', async () => {
  const post = (body: unknown) => anonymous.post('~/analytics/events', body);
  const event = { event: 'page_view' };
  for (const body of [event, [event], { events: [event] }])
    expect((await post(body)).status).toBe(202);
  for (const body of [
    {},
    [],
    [1],
    { events: [event, null] },
    Array(101).fill(event),
    [event, { big: 'x'.repeat(17_000) }],
  ]) {
    expect((await post(body)).status).toBe(400);
  }
  expect(await server.database.query('select payload from lvng_private.analytics_events')).toEqual(
    Array(3).fill({ payload: event }),
  );
});
