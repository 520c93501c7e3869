import { buildTenant, type Tenant } from '../isolation/world.ts';
import type { TestServer } from '../support/server.ts';

/** A tenant takes long to build, so one serves until earlier requests have left it unfit. */
export function sharedTenant(server: TestServer) {
  let tenant: Tenant | undefined;
  return async (isFit = async (_used: Tenant) => true) => {
    const isAlive = tenant && (await tenant.owner.get('/me')).status === 200;
    if (!isAlive || !(await isFit(tenant))) tenant = await buildTenant(server);
    return tenant;
  };
}
