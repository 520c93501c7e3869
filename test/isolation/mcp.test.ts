import { afterAll, expect, test } from 'vitest';
import { callTool, connectMcp, toolNames } from '../support/mcp.ts';
import { guardedOperations, sampleOf } from './samples.ts';
import {
  buildTenantFor,
  buildWorld,
  directAndPooled,
  serverForSamples,
  tracesIn,
} from './world.ts';

const server = await serverForSamples();
const onBoth = await directAndPooled(server);
const world = await buildWorld(server);
const { victim } = world;

function argumentsOf(operation, tenant) {
  const { path, body } = sampleOf(operation, tenant);
  const url = new URL(path.replace('~', ''), server.url);
  const [names, values] = [operation.path, url.pathname].map((each) => each.split('/').reverse());
  const inPath = names.flatMap((name, index) =>
    name.startsWith(':') ? [[name.slice(1), values[index]]] : [],
  );
  return { ...body, ...Object.fromEntries([...inPath, ...url.searchParams]) };
}

const names = await toolNames(await connectMcp(world.stranger, afterAll));
const tools = guardedOperations.filter(({ name }) => names.includes(name));
const strangers = await Promise.all(
  onBoth(world.stranger).map((each) => connectMcp(each, afterAll)),
);

const namesRowOfVictim = (operation) =>
  tracesIn(JSON.stringify(argumentsOf(operation, victim)), victim.traces).length > 0;

test('every tool is an operation, and both reads and writes name rows', () => {
  expect(tools).toHaveLength(names.length);
  const methods = tools.filter(namesRowOfVictim).map(({ method }) => method);
  expect(methods.filter((method) => method === 'GET').length).toBeGreaterThan(20);
  expect(methods.filter((method) => method !== 'GET').length).toBeGreaterThan(20);
});

test.each(tools)("$name neither reads nor changes another customer's rows", async (operation) => {
  const before = await world.snapshot();
  for (const stranger of strangers) {
    const answer = await callTool(stranger, operation.name, argumentsOf(operation, victim));
    expect(tracesIn(JSON.stringify(answer), victim.traces)).toEqual([]);
    if (namesRowOfVictim(operation)) expect(answer.code).toMatch(/^(NOT_FOUND|FORBIDDEN)$/);
  }
  expect(await world.snapshot()).toEqual(before);
  if (!namesRowOfVictim(operation)) return;

  // The refusal means something only if the same call works for the one whose rows it names.
  const tenant = operation.method === 'GET' ? victim : await buildTenantFor(server, operation);
  const rightful = await callTool(
    await connectMcp(tenant.owner),
    operation.name,
    argumentsOf(operation, tenant),
  );
  expect(rightful.isError, JSON.stringify(rightful)).toBe(false);
});
