import { expect, test } from 'vitest';
import { callTool, connectMcp, toolNames } from '../support/mcp.ts';
import { guardedOperations, sampleOf } from './samples.ts';
import { buildWorld, directAndPooled, serverForSamples, tracesIn } from './world.ts';

const server = await serverForSamples();
const onBoth = await directAndPooled(server);
const world = await buildWorld(server);

function argumentsOf(operation, tenant) {
  const { path, body } = sampleOf(operation, tenant);
  const url = new URL(path.replace('~', ''), server.url);
  const [names, values] = [operation.path, url.pathname].map((each) => each.split('/').reverse());
  const inPath = names.flatMap((name, index) =>
    name.startsWith(':') ? [[name.slice(1), values[index]]] : [],
  );
  return { ...body, ...Object.fromEntries([...inPath, ...url.searchParams]) };
}

test.each(onBoth(world.stranger))(
  "no tool reads or changes another customer's rows (server %$)",
  async (stranger) => {
    const client = await connectMcp(stranger);
    const rightful = await connectMcp(world.victim.owner);
    const names = await toolNames(client);
    const before = await world.snapshot();
    let reads = 0;
    for (const operation of guardedOperations.filter(({ name }) => names.includes(name))) {
      const args = argumentsOf(operation, world.victim);
      const answer = await callTool(client, operation.name, args);
      expect(tracesIn(JSON.stringify(answer), world.victim.traces), operation.name).toEqual([]);
      if (tracesIn(JSON.stringify(args), world.victim.traces).length === 0) continue;
      expect(answer.code, operation.name).toMatch(/^(NOT_FOUND|FORBIDDEN)$/);
      // The refusal means something only if the same call works for the one whose rows it names.
      if (operation.method !== 'GET') continue;
      expect((await callTool(rightful, operation.name, args)).isError, operation.name).toBe(false);
      reads++;
    }
    expect(reads).toBeGreaterThan(20);
    expect(await world.snapshot()).toEqual(before);
  },
);
