import type { Client } from '../../support/client.ts';
import type { Received } from '../../support/receiver.ts';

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
