import { statSync } from 'node:fs';
import path from 'node:path';
import type pg from 'pg';
import { requireServingSecrets, type Config } from '../../core/config.ts';
import { failure, warning, type Finding } from './finding.ts';

export const LOOPBACK: RegExp = /^(127\.|::1$|localhost$)/;

export function checkSettings(config: Config): Finding[] {
  if (config.DATABASE_URL) {
    requireServingSecrets(config);
    return [];
  }
  const findings: Finding[] = [];
  const secrets = path.join(config.LVNG_DATA_DIR, 'secrets.json');
  if ((statSync(secrets, { throwIfNoEntry: false })?.mode ?? 0) & 0o077) {
    findings.push(
      failure({ problem: `Other users can open ${secrets}.`, fix: `chmod 600 ${secrets}` }),
    );
  }
  if (!config.SUPABASE_URL && !config.SMTP_URL && !LOOPBACK.test(config.HOST)) {
    findings.push(
      warning({
        problem:
          'Other machines reach the embedded sign-in, where anyone can sign up under any address.',
        fix: 'Set SUPABASE_URL to sign in with a Supabase project, or SMTP_URL to have addresses confirmed.',
      }),
    );
  }
  return findings;
}

export async function checkDefaultPlan(client: pg.Client, plan: string): Promise<Finding[]> {
  const { rows } = await client.query<{ name: string }>(
    'select name from lvng_private.plans order by name',
  );
  const names = rows.map((row) => row.name);
  if (names.includes(plan)) return [];
  return [
    failure({
      problem: 'LVNG_DEFAULT_PLAN names no plan.',
      fix: `Set it to one of: ${names.join(', ')}.`,
    }),
  ];
}
