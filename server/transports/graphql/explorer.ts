import { hash } from 'node:crypto';
import type { RequestHandler } from 'express';
import type { RuruClientConfig } from '#vendor/ruru-server';

export const EXPLORER_PATH = '/graphiql';
export const ASSETS_PATH = '/graphiql/assets/';

const WELCOME = `# Outside the console, put an API key or a
# token after "Bearer" in "Headers" below.
# Then re-fetch the schema, on the left.

{
  workspaces(first: 20) {
    nodes {
      id
      name
    }
  }
}
`;

// The console frames this page, and gives the frame its user's headers and its theme.
const TAKE_FROM_FRAME = `<script>{
const { headers, theme } = window.frameElement?.dataset ?? {};
if (headers) {
  Object.assign(RURU_CONFIG, { defaultHeaders: headers, forcedTheme: theme });
  // It asks for the schema before its editor of headers is there.
  const send = fetch;
  window.fetch = (url, init) => send(url, { ...init, headers: { ...JSON.parse(headers), ...init?.headers } });
}
}</script>`;

/** Only the page's own scripts run. Its editor writes styles as it goes, so those may be inline. */
function policyOf(html: string): string {
  const scripts = [...html.matchAll(/<script[^>]*>(.*?)<\/script>/gs)].map(
    ([, code = '']) => `'sha256-${hash('sha256', code, 'base64')}'`,
  );
  return [
    "default-src 'none'",
    `script-src 'self' ${scripts.join(' ')}`,
    "style-src 'self' 'unsafe-inline'",
    "font-src 'self' data:",
    "img-src 'self' data:",
    "connect-src 'self'",
    "worker-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'self'",
  ].join('; ');
}

/** It needs no credential: it holds no data, and asks /graphql for the schema as any client does. */
export const explorerPage: RequestHandler = async (_request, response) => {
  const { ruruHTML } = await import('#vendor/ruru-server');
  const html = ruruHTML({
    endpoint: '/graphql',
    staticPath: ASSETS_PATH,
    htmlParts: { titleTag: '<title>LVNG GraphQL</title><link rel="icon" href="data:," />' },
    clientConfig: {
      defaultQuery: WELCOME,
      defaultHeaders: JSON.stringify({ Authorization: 'Bearer ' }, null, 2),
      debugTools: [],
    } as RuruClientConfig,
  }).replace('</body>', `${TAKE_FROM_FRAME}</body>`);
  response.setHeader('X-Frame-Options', 'SAMEORIGIN');
  response.setHeader('Content-Security-Policy', policyOf(html));
  response.type('html').send(html);
};

export const explorerAssets: RequestHandler = async (request, response, next) => {
  const { getStaticFile } = await import('#vendor/ruru-static');
  const file = await getStaticFile({
    staticPath: ASSETS_PATH,
    urlPath: request.path,
    acceptEncoding: request.headers['accept-encoding'],
    disallowDevAssets: true,
  });
  if (!file) return next();
  response.set({ ...file.headers, 'Cache-Control': 'no-cache' }).vary('Accept-Encoding');
  // A worker obeys the policy that comes with its own script.
  response.setHeader('Content-Security-Policy', "default-src 'none'; script-src 'self'");
  response.send(file.content);
};

/** A browser that opens /graphql with nothing to ask wants the explorer. */
export const redirectBrowsers: RequestHandler = (request, response, next) => {
  const isBrowsing = request.headers.accept?.includes('text/html') && !('query' in request.query);
  if (isBrowsing) response.redirect(EXPLORER_PATH);
  else next();
};
