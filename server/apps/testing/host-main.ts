// Serves an app for a test, in a process of its own. The test's fake timers cannot reach it, and when
// the test's process ends in any way, this one still deletes its database.
import { asOwner } from '../../core/database/owner.ts';
import { createLogger } from '../../core/logger.ts';
import { StartupError } from '../../core/startup-error.ts';
import { requireApp } from '../config/find.ts';
import { loadApp } from '../config/load.ts';
import { withScratchServer, type ScratchServer } from '../scratch-server.ts';
import { untilIdle } from './idle.ts';
import type { HostOptions, Question, Reply } from './protocol.ts';

interface LogLine {
  msg: string;
  task?: string;
  level: string;
  at?: string;
  fix?: string;
  err?: { message: string; stack?: string };
}

const stopping = Promise.withResolvers<void>();
const started = Promise.withResolvers<ScratchServer>();
const jobFailures: string[] = [];
let hosting: Promise<unknown> = Promise.resolve();

/** A 500 tells its caller nothing, so its cause is printed beside the test's output. */
function report(line: string): void {
  const { level, msg, task, at, fix, err } = JSON.parse(line) as LogLine;
  if (at) return console.error(`[lvng] ${msg}\n    at ${at}${fix ? `\n${fix}` : ''}`);
  if (level === 'warn') return;
  const cause = err?.stack ?? err?.message ?? msg;
  if (task?.startsWith('app.')) jobFailures.push(`The job ${task.slice(4)} failed: ${cause}`);
  console.error(`[lvng] ${err ? `${msg}: ${cause}` : msg}`);
}

async function host({ folder, env }: HostOptions): Promise<void> {
  Object.assign(process.env, env);
  const app = await loadApp(requireApp(folder));
  const logger = await createLogger('warn', { write: report });
  await withScratchServer(app, { logger, settings: env }, (server) => {
    started.resolve(server);
    return stopping.promise;
  });
}

async function answer(question: Question): Promise<Partial<Reply>> {
  if (question.task === 'start') hosting = host(question.options).catch(started.reject);
  const server = await started.promise;
  if (question.task === 'start') return { server };
  if (question.task === 'runJob') {
    await asOwner(server.databaseUrl, (client) =>
      client.query(
        "select lvng_private.queue_app_job(lvng_private.declaration_of('job', $1, $2), $2, 0, $3)",
        [question.name, JSON.stringify(question.input), question.customerId],
      ),
    );
  }
  await untilIdle(server.databaseUrl);
  return { failure: jobFailures.splice(0).join('\n') || undefined };
}

process.on('message', ({ id, ...question }: Question & { id: number }) => {
  void answer(question)
    .catch((error: Error) => ({
      failure: error instanceof StartupError || 'severity' in error ? error.message : error.stack,
    }))
    .then((reply) => process.connected && process.send?.({ id, ...reply }));
});

for (const ending of ['disconnect', 'SIGINT', 'SIGTERM']) process.on(ending, stopping.resolve);
// The test's end of the pipe may be gone before this process has cleaned up.
process.stderr.on('error', () => {});
await stopping.promise;
await hosting;
process.exit();
