import type pg from 'pg';
import {
  appliedMigrations,
  shippedMigrations,
  titleOf,
  type Migration,
} from '../../core/database/migrate.ts';
import { failure, warning, type Finding } from './finding.ts';

/** The Supabase CLI splits a file at its semicolons, and a checkout may change its line endings. */
const essenceOf = ({ statements }: Migration): string => statements.join('').replace(/[\s;]+/g, '');

export async function checkMigrations(client: pg.Client): Promise<Finding[]> {
  const applied = new Map((await appliedMigrations(client)).map((each) => [each.version, each]));
  const findings: Finding[] = [];
  for (const shipped of await shippedMigrations()) {
    const recorded = applied.get(shipped.version);
    applied.delete(shipped.version);
    if (!recorded) {
      findings.push(
        failure({
          problem: `The migration ${titleOf(shipped)} is pending.`,
          fix: 'Run lvng migrate, or start the server.',
        }),
      );
    } else if (recorded.statements.length > 0 && essenceOf(recorded) !== essenceOf(shipped)) {
      findings.push(
        failure({
          problem: `The migration ${titleOf(shipped)} was edited after it was applied.`,
          fix: 'Put its file back as it was, and make the change in a new migration.',
        }),
      );
    }
  }
  const unknown = [...applied.values()].map((migration) =>
    warning({
      problem: `The migration ${titleOf(migration)} was applied, and is not in this release.`,
      fix: 'If it is not one of your own, a newer release has run here: upgrade this one.',
    }),
  );
  return [...findings, ...unknown];
}
