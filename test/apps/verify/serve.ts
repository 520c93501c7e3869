import { loadApp } from '../../../server/apps/config/load.ts';
import { prepareFromSources } from '../../../server/apps/prepare.ts';
import { verify } from '../../../server/apps/verify/verify.ts';
import { JWT_SECRET } from '../../support/people.ts';
import { serverForTest } from '../../support/server.ts';
import { newFolder, type AppFiles } from '../folders.ts';

const fromSources = (url: string, app) => prepareFromSources(url, app, { mayRebuild: false });

/** Serves an app's folder on a copy of the suite's database, as verify's scratch server would. */
export async function serve(folder: string, prepare = fromSources) {
  let served;
  const server = await serverForTest({
    prepareApp: async (url) => (served = await prepare(url, await loadApp(folder))).registry,
  });
  const scratch = { url: server.url, databaseUrl: server.database.url, jwtSecret: JWT_SECRET };
  return { server, served, scratch, verify: () => verify(scratch, served) };
}

/** `tampering` is SQL that runs once the start's checks have passed. */
export async function verified(files: AppFiles, tampering?: string) {
  const { server, verify } = await serve(newFolder(files));
  if (tampering) await server.database.query(tampering);
  return verify();
}
