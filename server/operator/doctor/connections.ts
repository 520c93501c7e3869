import type pg from 'pg';
import type { Config } from '../../core/config.ts';
import { Database, poolOptions } from '../../core/database/database.ts';
import type { Problem } from '../../core/database/isolation.ts';
import { requireSameDatabase } from '../../core/database/poolers.ts';
import { Primary } from '../../core/database/primary.ts';
import { createLogger } from '../../core/logger.ts';
import { StartupError } from '../../core/startup-error.ts';
import { checkEncryption } from './encryption.ts';
import { failuresIn, warning, type Finding } from './finding.ts';

// Roles belong to the cluster, so another installation's owner holds lvng_request too.
const OTHER_LOGINS = `
  select format('The role %I can connect to this database and act as any user.', rolname) as problem,
    format('REVOKE CONNECT ON DATABASE %1$I FROM PUBLIC, %2$I; and with a pooler, GRANT CONNECT ON DATABASE %1$I TO lvng_request;',
      current_database(), rolname) as fix
  from pg_roles
  where rolcanlogin and rolname <> 'lvng_request' and not pg_has_role(oid, current_user, 'member')
    and pg_has_role(oid, 'lvng_request', 'member') and has_database_privilege(oid, current_database(), 'connect')
  order by 1`;

export async function checkOtherLogins(owner: pg.Client): Promise<Finding[]> {
  return (await owner.query<Problem>(OTHER_LOGINS)).rows.map(warning);
}

/** Connects as a request does, through the pooler if there is one. */
export async function checkRequestConnection(
  owner: pg.Client,
  config: Config & { DATABASE_URL: string },
): Promise<Finding[]> {
  const options = poolOptions(config, new Primary(config.DATABASE_URL));
  const requests = new Database(options, await createLogger('silent'));
  try {
    await requests.open();
    await requireSameDatabase(owner, requests);
    return options.isPooler ? checkEncryption(options.primary, 'DATABASE_POOLER_URL') : [];
  } catch (error) {
    if (error instanceof StartupError) return failuresIn(error);
    throw error;
  } finally {
    await requests.close();
  }
}
