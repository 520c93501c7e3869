import { requireApp } from '../../apps/config/find.ts';
import { loadApp } from '../../apps/config/load.ts';
import { outdated, writeFiles } from '../../apps/generate/documents.ts';
import { withScratchServer } from '../../apps/scratch-server.ts';
import { accessDocument } from '../../apps/verify/access.ts';
import { linesOf } from '../../apps/verify/report.ts';
import { verify } from '../../apps/verify/verify.ts';
import { createLogger } from '../../core/logger.ts';
import { APP_FLAG, APP_USAGE } from '../app.ts';
import { readArguments } from '../arguments.ts';
import { plain, show } from '../output.ts';

export const usage = `Usage: lvng verify [--app <folder>] [--json]

Serves the app on a scratch database, and has one customer try every way to reach the rows of another.
It exits with 1 when anything crosses, and writes what each role may do to generated/access.md.

  ${APP_USAGE}`;

export async function run(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], APP_FLAG);
  // The app's code is about to get made-up input, so it must not find the real credentials in .env.
  const app = await loadApp(requireApp(flags.app));
  const logger = await createLogger('silent');
  const report = await withScratchServer(app, { logger, isOffline: true }, verify);

  const files = outdated(
    app.folder,
    new Map([['generated/access.md', accessDocument(report.access)]]),
  );
  writeFiles(app.folder, files);
  const written = [...files.keys()];
  const lines = [...written.map((file) => `Wrote ${file}`), ...linesOf(report)];
  show(flags, { ...report, written }, lines.map(plain).join('\n'));
  if (report.leaks.length > 0) process.exitCode = 1;
}
