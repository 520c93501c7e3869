// Usage: npm run generate -- [name of the migration]
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { openApiDocument } from '../server/core/operations/openapi.ts';
import { packageRoot } from '../server/core/package.ts';
import { registry } from '../server/modules.ts';
import { CLIENT_TYPES_FILE, clientTypes } from './client-types.ts';
import { GENERATED_FILE, planMigration } from './migration-plan.ts';

function write(file: string, text: string): void {
  writeFileSync(path.join(packageRoot, file), text);
  console.log(`Wrote ${file}`);
}

const asJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** The time, as the Supabase CLI writes it, but always after the newest migration. */
function nextVersion(existing: string[]): number {
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return Math.max(now, ...existing.map((file) => (Number.parseInt(file, 10) || 0) + 1));
}

const { sql, generated } = planMigration(packageRoot);
if (sql) {
  const folder = path.join(packageRoot, 'supabase/migrations');
  mkdirSync(folder, { recursive: true });
  const name = process.argv.slice(2).join('_').toLowerCase().replace(/\W+/g, '_') || 'schema';
  write(`supabase/migrations/${nextVersion(readdirSync(folder))}_${name}.sql`, sql);
}
write(GENERATED_FILE, asJson(generated));
const document = openApiDocument(registry.operations);
write('openapi.json', asJson(document));
write(CLIENT_TYPES_FILE, await clientTypes(document));

// The example's generated files describe the built-in API too. A new process reads what was just written.
execFileSync(process.execPath, ['bin/lvng.js', 'generate', '--app', 'examples/helpdesk'], {
  cwd: packageRoot,
  stdio: 'inherit',
});
