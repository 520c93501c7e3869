import { requireApp } from '../../apps/config/find.ts';
import { writeFiles } from '../../apps/generate/documents.ts';
import { pendingFiles } from '../../apps/generate/generate.ts';
import { sectionsOf } from '../../core/apps/migration-file.ts';
import { APP_FLAG, APP_USAGE, loadAppIn } from '../app.ts';
import { readArguments } from '../arguments.ts';
import { Failure } from '../command.ts';
import { show } from '../output.ts';

export const usage = `Usage: lvng generate [name] [--check] [--app <folder>] [--json]

Appends a migration with what has changed in db/, functions/, policies/ and defineResource, and
rewrites generated/. It tries every migration in a scratch database, and needs no running server.

  --check    Writes nothing, and exits with 1 when there is something to write
  ${APP_USAGE}`;

function changesIn(sql: string): string[] {
  const sections = sectionsOf({ title: 'new', sql }).filter(({ kind }) => kind !== 'generated');
  return sections.map(({ kind, file }) => (kind === 'config' ? "the tables' settings" : file));
}

export async function run(args: string[]): Promise<void> {
  const { words, flags } = readArguments(args, ['[name]'], {
    ...APP_FLAG,
    check: { type: 'boolean' },
  });
  const app = await loadAppIn(requireApp(flags.app));
  const files = await pendingFiles(app, words[0]);
  const written = [...files.keys()];
  if (flags.check && written.length > 0) {
    const names = [...files].map(([file, sql]) =>
      file.startsWith('migrations/') ? `a migration for ${changesIn(sql).join(' and ')}` : file,
    );
    throw new Failure(`These are pending: ${names.join(', ')}. Run: lvng generate`);
  }
  writeFiles(app.folder, files);
  show(
    flags,
    { written },
    written.map((file) => `Wrote ${file}`).join('\n') || 'Everything is up to date.',
  );
}
