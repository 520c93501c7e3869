import { randomUUID } from 'node:crypto';
import type { RequestHandler } from 'express';
import { Overloaded } from '../errors.ts';
import type { Logger } from '../logger.ts';
import { attachRequestInfo } from './request-info.ts';

const OFFERED_ID = /^(?!.*lvng_)[\w.:-]{1,128}$/;

/** Never the query, which may hold a key, and no secret that was put in the path. */
function loggablePath(url: string): string {
  return (url.split('?', 1)[0] ?? '').replace(/(?:lvng|whsec)(?:_|%5f)[^/]*/gi, '[secret]');
}

/** Gives each request an id (the proxy's, when it is a plain one) and one line in the log. */
export function requestLog(logger: Logger): RequestHandler {
  return (request, response, next) => {
    const startedAt = performance.now();
    const offered = request.headers['x-request-id'];
    const id = typeof offered === 'string' && OFFERED_ID.test(offered) ? offered : randomUUID();
    const requestInfo = attachRequestInfo(request, response, id);
    response.setHeader('X-Request-Id', id);

    response.on('close', () => {
      const { caller, error } = requestInfo;
      const status = response.statusCode;
      const isOurFault =
        error !== undefined && error.status >= 500 && !(error instanceof Overloaded);
      logger[isOurFault ? 'error' : 'info'](
        {
          request_id: id,
          method: request.method,
          path: loggablePath(request.originalUrl),
          status: response.headersSent ? status : 'abandoned',
          ms: Math.round((performance.now() - startedAt) * 10) / 10,
          address: requestInfo.address,
          customer_id: caller?.customerId,
          user_id: caller?.userId,
          key_id: caller?.key?.id,
          code: error?.code,
          reason: error?.reason,
          err: isOurFault ? (error.cause ?? error) : undefined,
        },
        'request',
      );
    });
    next();
  };
}
