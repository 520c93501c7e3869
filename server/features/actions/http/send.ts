import { unescape } from 'node:querystring';
import { isJsonObject } from '../../../core/json.ts';
import { retryAfterSeconds } from '../../../core/outbound/retry-after.ts';
import { type EffectContext, MAX_RESULT_BYTES } from '../action.ts';
import { throughBreaker } from '../breaker.ts';
import { ActionError } from '../errors.ts';
import { type HttpRequest, formEncoded } from './request.ts';
import { type HttpResult, resultOf, textOfBody } from './response.ts';

const MAX_REDIRECTS = 5;

export const basicAuthorization = (user: string, password: string): string =>
  `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;

function encodedBody({ body, headers }: HttpRequest): string | undefined {
  if (body === null || typeof body === 'string') return body ?? undefined;
  const isForm = /x-www-form-urlencoded/i.test(headers['content-type'] ?? '');
  return isForm && isJsonObject(body) ? formEncoded(body) : JSON.stringify(body);
}

export function sendRequest(request: HttpRequest, context: EffectContext): Promise<HttpResult> {
  const { services, idempotencyKey, timeoutMs, signal } = context;
  const url = new URL(request.url);
  const headers = {
    'user-agent': 'lvng-server',
    'idempotency-key': idempotencyKey,
    ...(request.body !== null &&
      typeof request.body !== 'string' && { 'content-type': 'application/json' }),
    ...((url.username || url.password) && {
      authorization: basicAuthorization(unescape(url.username), unescape(url.password)),
    }),
    ...request.headers,
  };
  url.username = url.password = '';

  return throughBreaker(context, url.origin, async () => {
    const response = await services.outbound.send({
      url: url.href,
      method: request.method,
      headers,
      body: encodedBody(request),
      timeoutMs,
      maxBytes: MAX_RESULT_BYTES,
      redirects: MAX_REDIRECTS,
      signal,
    });
    const { status } = response;
    if (status >= 400) {
      const said = textOfBody(response)?.trim();
      throw new ActionError(`The server answered ${status}${said ? `: ${said}` : ''}`, {
        isTemporary: status === 408 || status === 429 || status >= 500,
        retryAfterSeconds: retryAfterSeconds(response.headers['retry-after']),
      });
    }
    if (response.isCutShort) {
      throw new ActionError(
        `The server answered ${status}, with a body larger than the limit of 1 MB`,
      );
    }
    return resultOf(response);
  });
}
