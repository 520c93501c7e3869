import cors, { type CorsOptionsDelegate } from 'cors';
import type { RequestHandler } from 'express';
import helmet from 'helmet';
import type { Config } from '../config.ts';

const EXPOSED_HEADERS = [
  'X-Request-Id',
  'X-RateLimit-Limit',
  'X-RateLimit-Remaining',
  'X-RateLimit-Reset',
  'X-Quota-Limit',
  'X-Quota-Remaining',
  'X-Quota-Reset',
  'X-Budget-State',
  'Retry-After',
  'ETag',
  'X-API-Key-Version',
  'Idempotent-Replayed',
  'X-Supabase-Api-Version',
].join(',');

/** `*` opens the API to any page, but never with the user's cookies. */
export function crossOriginRules({ LVNG_CORS_ORIGINS: origins }: Config): CorsOptionsDelegate {
  return (request, answer) => {
    const isListed = origins.includes(request.headers.origin ?? '');
    answer(null, {
      origin: isListed || (origins.includes('*') ? '*' : []),
      credentials: isListed,
      exposedHeaders: EXPOSED_HEADERS,
      maxAge: 600,
    });
  };
}

/** Security headers and CORS. A page that needs scripts sets its own Content-Security-Policy. */
export function browserPolicy(config: Config): RequestHandler[] {
  const securityHeaders = helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: { defaultSrc: ["'none'"], frameAncestors: ["'none'"] },
    },
    xFrameOptions: { action: 'deny' },
  });
  const noStore: RequestHandler = (_request, response, next) => {
    response.setHeader('Cache-Control', 'no-store');
    next();
  };
  return [securityHeaders, noStore, cors(crossOriginRules(config))];
}
