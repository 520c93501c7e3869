import type pg from 'pg';
import { appProblems } from '../core/apps/isolation.ts';
import { appliedAppMigrations, compareLedger } from '../core/apps/ledger.ts';
import { StartupError } from '../core/startup-error.ts';
import { failure, failuresIn, warning, type Finding } from '../operator/doctor/finding.ts';
import type { LoadedApp } from './config/load.ts';
import { composeApp } from './registry.ts';
import { readMigrations } from './schema/files.ts';
import { requireGenerated } from './schema/migrate.ts';
import { readTables } from './tables/catalog.ts';

async function checkLedger(client: pg.Client, { folder }: LoadedApp): Promise<Finding[]> {
  const { pending, edited, unknown, drafts } = compareLedger(
    await appliedAppMigrations(client),
    readMigrations(folder),
  );
  return [
    ...pending.map(({ title }) =>
      failure({
        problem: `The app's migration ${title} is pending.`,
        fix: 'Run lvng migrate, or start the server.',
      }),
    ),
    ...edited.map(({ title }) =>
      failure({
        problem: `The app's migration ${title} was edited after it was applied.`,
        fix: 'Put its file back as it was, and make the change in a new migration.',
      }),
    ),
    ...unknown.map(({ title }) =>
      warning({
        problem: `The migration ${title} was applied, and is not in this app.`,
        fix: 'A newer version of the app has run here: deploy that one.',
      }),
    ),
    ...drafts.slice(0, 1).map(() =>
      warning({
        problem: 'lvng dev has applied changes that are in no migration.',
        fix: 'Run lvng generate.',
      }),
    ),
  ];
}

/** For `lvng doctor`, on a database that has had our migrations. It changes nothing. */
export async function checkApp(client: pg.Client, app: LoadedApp): Promise<Finding[]> {
  const ofLedger = await checkLedger(client, app);
  const findings = [
    ...ofLedger,
    ...(await appProblems(client, app.config.allowDefiner ?? [])).map(({ problem, fix }) =>
      failure({ problem, fix }),
    ),
  ];
  try {
    requireGenerated(app.folder);
    if (ofLedger.length === 0) composeApp(app, await readTables(client));
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    findings.push(...failuresIn(error));
  }
  return findings;
}
