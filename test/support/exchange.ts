import { Agent, interceptors } from 'undici';

const agent = new Agent().compose(interceptors.redirect({ maxRedirections: 20 }));

interface Sent {
  method: string;
  headers: Record<string, string>;
  body?: string | Uint8Array;
  signal?: AbortSignal;
}

/** One request and its whole answer, with the default headers of `fetch` at a third of its cost. */
export async function exchange(url: URL, { headers, ...sent }: Sent) {
  const given = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]);
  const answer = await agent.request({
    ...sent,
    origin: url.origin,
    path: url.pathname + url.search,
    headers: {
      accept: '*/*',
      'user-agent': 'node',
      ...(typeof sent.body === 'string' && { 'content-type': 'text/plain;charset=UTF-8' }),
      ...Object.fromEntries(given),
    },
  });
  const valueOf = (name: string) => answer.headers[name.toLowerCase()];
  return {
    status: answer.statusCode,
    text: await answer.body.text(),
    headers: {
      has: (name: string) => valueOf(name) !== undefined,
      get: (name: string) =>
        valueOf(name) === undefined ? null : [valueOf(name)].flat().join(', '),
      [Symbol.iterator]: () => Object.entries(answer.headers).values(),
    },
  };
}
