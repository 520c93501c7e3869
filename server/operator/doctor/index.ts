import pg from 'pg';
import { requireNoApp } from '../../core/apps/ledger.ts';
import type { Config } from '../../core/config.ts';
import { roleProblems, tableProblems } from '../../core/database/isolation.ts';
import { requireFitDatabase } from '../../core/database/migrate.ts';
import { asOwner } from '../../core/database/owner.ts';
import { Primary } from '../../core/database/primary.ts';
import { checkEncryption } from './encryption.ts';
import { checkOtherLogins, checkRequestConnection } from './connections.ts';
import { checkErasures } from './erasures.ts';
import { failure, type Finding } from './finding.ts';
import { checkMigrations } from './migrations.ts';
import { checkGrants, checkReads } from './policies.ts';
import { checkSecrets } from './secrets.ts';
import { checkDefaultPlan } from './settings.ts';

export { failuresIn, type Finding } from './finding.ts';
export { checkSettings } from './settings.ts';

export interface Check {
  name: string;
  /** It is skipped when what it builds on has failed. */
  status: 'ok' | 'skipped' | Finding['level'];
  findings: Finding[];
}

export function checkOf(name: string, findings: Finding[]): Check {
  const worst = findings.find(({ level }) => level === 'failure') ?? findings[0];
  return { name, status: worst?.level ?? 'ok', findings };
}

/** Changes nothing. Throws a `StartupError` when the database is out of reach or unfit, or holds an app and there is no `checkApp`. */
export function checkDatabase(
  config: Config & { DATABASE_URL: string },
  checkApp?: (client: pg.Client) => Promise<Finding[]>,
): Promise<Check[]> {
  const primary = new Primary(config.DATABASE_URL);
  return asOwner(primary, async (client) => {
    await requireFitDatabase(client, config.DATABASE_URL);
    if (!checkApp) await requireNoApp(client);
    const checks = [checkOf('database', checkEncryption(primary, 'DATABASE_URL'))];
    async function check(
      name: string,
      isPossible: boolean,
      look: () => Promise<Finding[]>,
    ): Promise<void> {
      const found = isPossible && (await look().catch(asFinding));
      const result: Check = found
        ? checkOf(name, found)
        : { name, status: 'skipped', findings: [] };
      checks.push(result);
    }

    await check('migrations', true, () => checkMigrations(client));
    const isMigrated = checks.at(-1)?.status !== 'failure';
    const { rowCount } = await client.query("select from pg_namespace where nspname = 'lvng'");
    const hasSchema = rowCount === 1;
    await check('default plan', hasSchema, () =>
      checkDefaultPlan(client, config.LVNG_DEFAULT_PLAN),
    );
    let hasRole = false;
    await check('request role', hasSchema, async () => {
      const problems = await roleProblems(client);
      hasRole = problems.length === 0;
      if (!hasRole) return problems.map(failure);
      const ofRequests = isMigrated ? await checkRequestConnection(client, config) : [];
      return [...ofRequests, ...(await checkOtherLogins(client))];
    });
    await check('row-level security', hasRole, async () => [
      ...(await tableProblems(client)).map(failure),
      ...(await checkReads(client)),
    ]);
    await check('grants', hasRole, () => checkGrants(client));
    if (checkApp) await check('app', hasRole && isMigrated, () => checkApp(client));
    await check('stored secrets', hasSchema, () =>
      checkSecrets(client, config.LVNG_ENCRYPTION_KEY ?? []),
    );
    await check('erasures', hasSchema, () => checkErasures(client));
    return checks;
  });
}

function asFinding(error: unknown): Finding[] {
  if (!(error instanceof pg.DatabaseError)) throw error;
  return [
    failure({
      problem: `Postgres refused the check: ${error.message}.`,
      fix: 'Connect as the user who ran the migrations, and apply those that are pending.',
    }),
  ];
}
