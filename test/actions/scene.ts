import { expect } from 'vitest';
import type { Client } from '../support/client.ts';
import { eventually } from '../support/process.ts';
import type { Received } from '../support/receiver.ts';

export const run = (caller: Client, action: string, args: unknown, others = {}) =>
  caller.post('/actions/run', { action, args, ...others });

export const history = (admin: Client, query = '') => admin.read(`/actions/runs?${query}`);

export const answeringJson =
  (body: unknown, status = 200) =>
  ({ response }: Received) =>
    response
      .writeHead(status, { 'content-type': 'application/json' })
      .end(typeof body === 'string' ? body : JSON.stringify(body));

/** Says back all that it was sent. */
export const echoing =
  (status = 200) =>
  (request: Received) =>
    answeringJson(
      { url: request.url, headers: request.headers, text: request.text },
      status,
    )(request);

export async function newFlow(author: Client, nodes: object[], fields = {}) {
  const { body } = await author.post('/workflows', {
    name: crypto.randomUUID(),
    definition: { nodes },
    ...fields,
  });
  expect(body.success, JSON.stringify(body)).toBe(true);
  const path = `/workflows/${body.workflow.id}`;
  return {
    id: body.workflow.id as string,
    path,
    warnings: body.warnings ?? body.workflow.warnings,
    run: (inputs = {}, caller = author) => caller.create(`${path}/execute?wait=true`, { inputs }),
    ended: (runId: string) =>
      eventually(async () => {
        const ended = await author.read(`${path}/runs/${runId}`);
        expect(ended.status).toMatch(/completed|failed|terminated/);
        return ended;
      }),
  };
}

export const httpNode = (config: object, fields = {}) => ({
  id: 'call',
  type: 'http',
  config,
  ...fields,
});
export const actionNode = (action: string, config: object, fields = {}) => ({
  id: 'act',
  type: 'integration',
  action,
  config,
  ...fields,
});
