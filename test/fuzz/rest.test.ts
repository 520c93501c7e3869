import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { guardedOperations, sampleOf, type Sample } from '../isolation/samples.ts';
import { serverForSamples, type Tenant } from '../isolation/world.ts';
import { exchange } from '../support/exchange.ts';
import { newColleague, newKey } from '../support/people.ts';
import { newWorkflow, transform } from '../support/workflows.ts';
import { expectDocumented, fieldsOf, routes, valuesOf } from './document.ts';
import { sharedTenant } from './tenant.ts';
import { mangled, SEED, text, TIMES } from './values.ts';

const server = await serverForSamples();
const tenantThat = sharedTenant(server);
const HANG_MS = 75_000;

/** A request that works, with the credential that the route takes. */
async function sampleFor(route, tenant: Tenant): Promise<Sample & { secret?: string }> {
  const { owner, ids } = tenant;
  const path = `~${route.path.replace('{id}', ids.platform_integrations)}`;
  switch (route.operationId) {
    case 'auth_token':
      return { path, secret: (await newKey(await newColleague(owner))).secret };
    case 'devices_heartbeat':
      return {
        path,
        secret: (await (await newColleague(owner)).create('/devices', { name: 'New' })).token,
      };
    case 'ingest_create': {
      const { api_key } = await owner.create(
        `/platform-integrations/${ids.platform_integrations}/api-key`,
      );
      return { path, secret: api_key, body: { text: 'New' } };
    }
    case 'workflow_triggers_post': {
      const workflow = await newWorkflow(owner, [transform('echo', {})]);
      const { url } = await owner.create(`${workflow.path}/triggers`, {
        type: 'webhook',
      });
      return { path: `~${new URL(url).pathname}`, body: {} };
    }
  }
  const operation = guardedOperations.find(({ name }) => name === route.operationId);
  return operation ? sampleOf(operation, tenant) : { path };
}

const encode = (value: unknown) =>
  encodeURIComponent(
    (typeof value === 'string' ? value : JSON.stringify(value ?? null))
      .slice(0, 1500)
      .toWellFormed(),
  );

/** Half are as the document describes them. The rest have one thing wrong: the body, its bytes, the query or the path. */
function requestsFor(route, tenant: Tenant, sample: Sample) {
  const [path, sampleQuery] = sample.path.slice(1).split('?');
  const inQuery = route.parameters.filter((parameter) => parameter.in === 'query');
  const query = fieldsOf(
    Object.fromEntries(inQuery.map(({ name, schema }) => [name, schema])),
    [],
    tenant,
  );
  const schema = route.requestBody?.content['application/json']?.schema;
  const body = !route.requestBody
    ? fc.constant(undefined)
    : fc.oneof(valuesOf(schema ?? {}, '', tenant), {
        weight: 3,
        arbitrary: fieldsOf(schema?.properties ?? {}, [], tenant).map((fields) => ({
          ...sample.body,
          ...fields,
        })),
      });
  const asText = (value: unknown) => JSON.stringify(value);
  const valid = { path: fc.constant(path), query, body: body.map(asText) };
  const strayPath = fc
    .array(
      text.filter((segment) => !/^\.*$/.test(segment)),
      { minLength: 3, maxLength: 3 },
    )
    .map((segments) => {
      let used = 0;
      return route.path.replace(/{\w+}/g, () => encode(segments[used++]));
    });
  const flaws = [
    route.requestBody && { body: body.chain(mangled).map(asText) },
    route.requestBody && { body: body.chain(mangled).map(asText) },
    route.requestBody && {
      body: fc.tuple(valid.body, fc.nat(60)).map(([whole, length]) => whole.slice(0, length)),
    },
    inQuery.length > 0 && { query: query.chain(mangled) },
    route.path.includes('{') && { path: strayPath },
  ].filter(Boolean);
  return fc
    .oneof(
      { weight: Math.max(flaws.length, 1), arbitrary: fc.record(valid) },
      ...flaws.map((flaw) => fc.record({ ...valid, ...flaw })),
    )
    .map((request) => {
      const pairs = Object.entries(request.query ?? {})
        .slice(0, 5)
        .map(([name, value]) => `${encode(name)}=${encode(value)}`);
      return {
        target: `${request.path}?${[sampleQuery, ...pairs].filter(Boolean).join('&')}`,
        body: request.body,
      };
    });
}

/** Returns the status. */
async function statusOf(route, secret: string, target: string, body?: string) {
  const response = await exchange(new URL(server.url + target), {
    method: route.method,
    headers: {
      authorization: `Bearer ${secret}`,
      'content-type': 'application/json',
      'x-device-fingerprint': 'one',
    },
    body,
    signal: AbortSignal.timeout(HANG_MS),
  });
  const answer = response.text;
  const story = `${target.slice(0, 500)} ${body?.slice(0, 1000)} ${server.log.at(-1)}`;
  expect(answer, story).not.toMatch(/"code":"(INTERNAL_ERROR|SERVICE_UNAVAILABLE)"/);
  expectDocumented(route, response.status, response.headers.get('content-type'), answer);
  return response.status;
}

// What removes something goes last, so that one tenant serves long.
const rank = ({ method }) => ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].indexOf(method);
const inOrder = routes.toSorted((a, b) => rank(a) - rank(b));

test.each(inOrder)(
  '$operationId: no 500, no hang, and every answer is as documented',
  async (route) => {
    const takesInput =
      route.requestBody || route.parameters.some((parameter) => parameter.in === 'query');
    async function sendSample(tenant: Tenant) {
      const { path, body, secret = tenant.owner.token } = await sampleFor(route, tenant);
      return statusOf(route, secret, path.slice(1), JSON.stringify(body));
    }
    // Twice, for a route that works only once on a row would refuse all that follows.
    const tenant = await tenantThat(
      async (used) =>
        (await sendSample(used)) < 400 && (!takesInput || (await sendSample(used)) < 400),
    );
    const sample = await sampleFor(route, tenant);
    const numRuns = (takesInput ? 60 : 8) * TIMES;
    for (const { target, body } of await fc.sample(requestsFor(route, tenant, sample), {
      seed: SEED,
      numRuns,
    }))
      await statusOf(route, sample.secret ?? tenant.owner.token, target, body);
    await sendSample(tenant);
  },
);
