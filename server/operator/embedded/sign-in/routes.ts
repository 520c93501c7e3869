import { Router, type Request, type RequestHandler } from 'express';
import type { Config } from '../../../core/config.ts';
import { unavailable } from '../../../core/errors.ts';
import { readJsonBody } from '../../../core/http/json-body.ts';
import { clientNetwork } from '../../../core/limits/rate-limits.ts';
import { KeyedMutex } from '../../../core/keyed-mutex.ts';
import { checkBody, type SignInBody } from './input.ts';
import { SignInLimits } from './limits.ts';
import type { Lite } from './lite.ts';
import { withNameClaims } from './name-claims.ts';

/** Lite also has a data API, storage and a page of its settings. Only these paths reach it. */
const ROUTES = [
  ['post', '/signup', 'mails'],
  ['post', '/otp', 'mails'],
  ['post', '/magiclink', 'mails'],
  ['post', '/recover', 'mails'],
  ['post', '/resend', 'mails'],
  ['get', '/reauthenticate', 'mails'],
  ['put', '/user', 'mails'],
  ['post', '/token', 'guessable'],
  ['post', '/verify', 'guessable'],
  ['get', '/verify', 'guessable'],
  ['get', '/user', 'token'],
  ['post', '/logout', 'token'],
  ['get', '/authorize', 'open'],
  ['get', '/health', 'open'],
  ['get', '/settings', 'open'],
  ['get', '/.well-known/jwks.json', 'open'],
] as const;

type Route = (typeof ROUTES)[number];

/** Not its CORS and caching headers: the server's own hold here too. */
const RETURNED_HEADERS = ['content-type', 'location', 'retry-after', 'x-sb-error-code'];

function toLite(request: Request, [method, path]: Route, body: SignInBody): globalThis.Request {
  const url = new URL(`http://lite/auth/v1${path}`);
  url.search = new URL(request.url, url).search;
  const { authorization = '', referer = '' } = request.headers;
  return new globalThis.Request(url, {
    method: method.toUpperCase(),
    headers: { authorization: authorization.replace(/^bearer +/i, 'Bearer '), referer },
    body: JSON.stringify(body),
  });
}

export function signInRoutes(lite: Lite, config: Config): RequestHandler {
  const limits = new SignInLimits(config.LVNG_RATE_LIMIT_SCALE);
  const mutex = new KeyedMutex();

  async function ask(request: Request, route: Route, body: SignInBody): Promise<Response> {
    // Supabase's type "email" is a code of either kind; lite wants to be told which.
    if (route[1] === '/verify' && body?.type === 'email') {
      const answer = await ask(request, route, { ...body, type: 'magiclink' });
      return answer.ok ? answer : ask(request, route, { ...body, type: 'signup' });
    }
    const answer = await lite.fetch(toLite(request, route, body));
    if (answer.status < 500) return answer;
    throw unavailable('Sign-in failed on our side: its database or mail server did not answer');
  }

  async function limited(request: Request, route: Route, body: SignInBody): Promise<Response> {
    const address = clientNetwork(request.ip ?? '');
    const attempt = (): Promise<Response> => ask(request, route, body);
    // The whole query is compared, so that no other spelling can pass a password as a refresh.
    const isRefresh = request.url === '/token?grant_type=refresh_token';
    switch (isRefresh ? 'token' : route[2]) {
      case 'guessable':
        return limits.slowGuesses(address, attempt);
      case 'token':
        return limits.countFailure(address, attempt);
      case 'mails':
        await limits.countMail(address);
        // Lite looks for an account and then inserts it, which a double click would race.
        return body?.email ? mutex.run(body.email.toLowerCase(), attempt) : attempt();
      case 'open':
        return attempt();
    }
  }

  const router = Router();
  for (const route of ROUTES) {
    const [method, path] = route;
    router[method](path, async (request, response) => {
      const body = method === 'get' ? undefined : checkBody(await readJsonBody(request, response));
      const answer = await limited(request, route, body);
      for (const [name, value] of answer.headers) {
        if (RETURNED_HEADERS.includes(name)) response.setHeader(name, value);
      }
      response.status(answer.status).end(await withNameClaims(answer, config.JWT_SECRET ?? ''));
    });
  }
  return router;
}
