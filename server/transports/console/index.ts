// Serves the console's build. It is static: all that it shows comes from the public API.
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import compression from 'compression';
import express, { type IRouter, type Request } from 'express';
import { ApiError } from '../../core/errors.ts';
import { packageRoot } from '../../core/package.ts';
import type { Services } from '../../core/services.ts';

const BUILD = path.join(packageRoot, 'dist/web');
const NOT_A_PAGE = /^\/(api|v2|auth|assets|graphiql|\.well-known)(\/|$)/i;

function policyOf({ config: { SUPABASE_URL } }: Services): string {
  return [
    "default-src 'none'",
    ...['script', 'style', 'font', 'img', 'frame'].map((kind) => `${kind}-src 'self'`),
    `connect-src 'self' ${SUPABASE_URL ? new URL(SUPABASE_URL).origin : ''}`.trim(),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/** A program that mistypes a route wants the API's 404, not a page. */
function isForPage({ path, headers }: Request): boolean {
  if (path === '/' || path.startsWith('/invite/')) return true;
  return !NOT_A_PAGE.test(path) && headers.accept?.includes('text/html') === true;
}

export function addConsole(router: IRouter, services: Services): void {
  const assets = express.static(path.join(BUILD, 'assets'), {
    index: false,
    redirect: false,
    // Each name holds a hash of its content.
    setHeaders: (response) => response.setHeader('Cache-Control', 'max-age=31536000, immutable'),
  });
  router.use('/assets', compression(), assets);

  const policy = policyOf(services);
  router.get('/{*page}', async (request, response, next) => {
    if (!isForPage(request)) return next();
    const html = await readFile(path.join(BUILD, 'index.html')).catch(() => {
      throw new ApiError('NOT_FOUND', 'The console is not built: run `npm run build`');
    });
    response.setHeader('Content-Security-Policy', policy);
    response.type('html').send(html);
  });
}
