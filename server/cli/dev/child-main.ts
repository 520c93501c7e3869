// A child process of `lvng dev`. It loads the server while it waits, and then one version of the app.
import { fileURLToPath } from 'node:url';
import { appFiles } from '../../apps/config/import-hooks.ts';
import { prepareFromSources } from '../../apps/prepare.ts';
import { composeApp } from '../../apps/registry.ts';
import { readTables } from '../../apps/tables/catalog.ts';
import { asOwner } from '../../core/database/owner.ts';
import { createLogger } from '../../core/logger.ts';
import '../../operator/embedded/sign-in/index.ts';
import type { RunningServer } from '../../server.ts';
import '../../server.ts';
import { loadAppIn } from '../app.ts';
import { describeFailure } from '../output.ts';
import { serveHere } from '../serve.ts';
import type { Answer, DevOrders, Request } from './protocol.ts';

let server: RunningServer | undefined;

const failureOf = (error: unknown): Answer => ({
  failure: describeFailure(error, false).replace(/^lvng: /, ''),
});

async function serve(folder: string, orders: DevOrders): Promise<Answer> {
  const { DATABASE_URL = '', LVNG_LOG_LEVEL } = orders.config;
  const app = await loadAppIn(folder);
  const { registry, rebuiltBecause } = await prepareFromSources(DATABASE_URL, app, orders);
  try {
    const logger = await createLogger(LVNG_LOG_LEVEL);
    server = await serveHere(orders, logger, () => Promise.resolve(registry));
    return { url: server.url, rebuiltBecause };
  } catch (error) {
    return { ...failureOf(error), rebuiltBecause, isOfServer: true };
  }
}

async function generate(folder: string, { config }: DevOrders): Promise<Answer> {
  const { DATABASE_URL = '' } = config;
  const { documentsOf, outdated, writeFiles } = await import('../../apps/generate/documents.ts');
  const served = composeApp(await loadAppIn(folder), await asOwner(DATABASE_URL, readTables));
  const written: string[] = [];
  for await (const document of documentsOf(DATABASE_URL, served)) {
    const files = outdated(folder, new Map([document]));
    writeFiles(folder, files);
    written.push(...files.keys());
  }
  return { written };
}

/** When it answers, it takes no more connections. It ends once its requests and jobs have. */
function leave(): Promise<Answer> {
  void Promise.resolve(server?.stop()).finally(() => process.exit());
  return Promise.resolve({});
}

async function answer(request: Request): Promise<void> {
  const working =
    request.task === 'leave'
      ? leave()
      : { serve, generate }[request.task](request.folder, request.orders);
  const result = await working.catch(failureOf);
  process.send?.({ ...result, imported: [...appFiles].map((url) => fileURLToPath(url)) });
}

// Ctrl-C reaches every process of the terminal, and the parent stops them in order.
process.on('SIGINT', () => {});
process.on('message', (request: Request) => void answer(request));
process.send?.({});
