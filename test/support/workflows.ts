import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import type { Client } from './client.ts';
import { eventually } from './process.ts';

export const transform = (id: string, fields: object, more = {}) => ({
  id,
  type: 'transform',
  config: { fields },
  ...more,
});
export const setState = (id: string, variables: object) => ({
  id,
  type: 'set_state',
  config: { variables },
});
export const approval = (id: string, more = {}) => ({
  id,
  type: 'approval',
  config: { prompt: `${id}?` },
  ...more,
});
export const http = (id: string, url: string, more = {}) => ({
  id,
  type: 'http',
  config: { method: 'POST', url: `${url}/${id}` },
  ...more,
});

/** `a>b` is an edge, and `a:yes>b` one with a branch. */
export const edges = (text: string) =>
  text.split(/\s+/).map((edge) => {
    const [, source, branch, target] = /^(\w+)(?::(\w+))?>(\w+)$/.exec(edge);
    return { source, target, branch };
  });

export const nodeIds = (run: { node_trace: { node_id: string }[] }) =>
  run.node_trace.map(({ node_id }) => node_id);

export async function newWorkflow(client: Client, definition: object | object[], fields = {}) {
  const whole = Array.isArray(definition) ? { nodes: definition } : definition;
  const { id, warnings } = await client.create('/workflows', {
    name: randomUUID(),
    definition: whole,
    ...fields,
  });
  const path = `/workflows/${id}`;
  return {
    id,
    path,
    warnings,
    /** Until it has ended, or waits for approval. */
    run: (inputs?: object, more = {}, caller = client) =>
      caller.create(`${path}/execute?wait=true`, { inputs, ...more }),
    start: async (inputs?: object) =>
      `${path}/runs/${(await client.create(`${path}/execute`, { inputs })).id}`,
    /** Oldest first, once there are that many and all have ended. */
    awaitRuns: (count: number) =>
      eventually(async () => {
        const { runs } = await client.read(`${path}/runs?limit=100`);
        expect(runs.filter(({ finished_at }) => finished_at)).toHaveLength(count);
        return runs.toReversed();
      }),
  };
}

/** Waits until the run looks like that. */
export const awaitRun = (
  client: Client,
  path: string,
  expected: object = { finished_at: expect.any(String) },
) =>
  eventually(async () => {
    const run = await client.read(path);
    expect(run).toMatchObject(expected);
    return run;
  });
