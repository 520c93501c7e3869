// How long a team with a large schema waits: for a start, and for a save under `lvng dev`.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { spread, TURNS } from '../race.ts';
import { LVNG, LVNG_START, percentile, type Stage } from '../stage.ts';
import { configOf, newApp, seedUsers, ticketFiles, write, type User } from './project.ts';

const TABLES = 100;
const REPEATS = Math.min(TURNS, 3);
const MOST_SECONDS = { start: 5, save: 3 };
const GIVE_UP_MS = 60_000;
// A person does not save again while the last save's files are still being written.
const BETWEEN_SAVES_MS = 3000;

/** It has 12 columns and a row rule, and refers to the table before it. */
const tableFiles = (number: number) =>
  ticketFiles(
    `step${number}_items`,
    `due date, amount numeric(10,2), parent_id uuid ${number > 1 ? `references app.step${number - 1}_items` : ''}`,
  );

const configWith = (route: string) =>
  configOf(`{
    operations: [defineOperation({
      name: '${route}_get', summary: 'Answer', method: 'GET', path: '/api/app/${route}', access: { scope: 'step1_items:read' },
      output: z.object({ route: z.string() }), handler: async () => ({ route: '${route}' }),
    })],
  }`);

/** Asks until the route answers with its proof. A server that is reloading may refuse the connection. */
async function served(url: string, { headers }: User, proof: string) {
  const deadline = performance.now() + GIVE_UP_MS;
  for (;;) {
    const answer = await fetch(url, { headers }).then((response) => response.text(), String);
    if (answer.includes(proof)) return;
    assert.ok(performance.now() < deadline, `${url} still answers ${answer}`);
    await sleep(25);
  }
}

async function secondsOf(work: () => Promise<unknown>) {
  const startedAt = performance.now();
  await work();
  return (performance.now() - startedAt) / 1000;
}

function report(name: string, seconds: number[], most: number) {
  console.log(`  ${name.padEnd(30)}${spread(seconds, 1)} s, and must be under ${most}`);
  return percentile(seconds, 0.5) < most;
}

const EMPTY_LIST = '"data":[]';

async function timeStart(stage: Stage, folder: string, user: User) {
  let server: Awaited<ReturnType<Stage['start']>>;
  const seconds = await secondsOf(async () => {
    server = await stage.start(LVNG_START, {}, folder);
    await served(`${server.url}/api/app/step${TABLES}_items`, user, EMPTY_LIST);
  });
  await server.stop();
  return seconds;
}

async function timeSaves(stage: Stage, folder: string, user: User) {
  const { url } = await stage.start([LVNG, 'dev'], { NODE_ENV: 'development' }, folder);
  async function timeSave(files: Record<string, string>, route: string, proof: string) {
    await sleep(BETWEEN_SAVES_MS);
    const address = `${url}/api/app/${route}`;
    assert.equal((await fetch(address, { headers: user.headers })).status, 404);
    return secondsOf(() => (write(folder, files), served(address, user, proof)));
  }
  const [ofSql, ofCode] = [[], []];
  for (let count = 1; count <= REPEATS; count++) {
    const [table, route] = [`step${TABLES + count}_items`, `route${count}`];
    const file = `db/${table}.sql`;
    ofSql.push(await timeSave({ [file]: tableFiles(TABLES + count)[file] }, table, EMPTY_LIST));
    ofCode.push(
      await timeSave({ 'lvng.config.ts': configWith(route) }, route, `"route":"${route}"`),
    );
  }
  return { ofSql, ofCode };
}

export async function benchAppTables(stage: Stage) {
  console.log(`\nAn app with ${TABLES} tables, until the route answers: medians of ${REPEATS}`);
  const folder = await newApp(stage, {
    ...Object.assign({}, ...Array.from({ length: TABLES }, (_, index) => tableFiles(index + 1))),
    'lvng.config.ts': configWith('route0'),
  });
  const [user] = await seedUsers(stage, 1);
  const first = await timeStart(stage, folder, user);
  console.log(`  ${'A start that makes the tables'.padEnd(30)}${first.toFixed(1)} s`);
  const starts = [];
  for (let count = 0; count < REPEATS; count++) starts.push(await timeStart(stage, folder, user));
  const isStartQuick = report('A start', starts, MOST_SECONDS.start);

  const { ofSql, ofCode } = await timeSaves(stage, folder, user);
  return [
    isStartQuick,
    report('lvng dev: a new table', ofSql, MOST_SECONDS.save),
    report('lvng dev: a new operation', ofCode, MOST_SECONDS.save),
  ].every(Boolean);
}
