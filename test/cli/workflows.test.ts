import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { newKey, newOwner } from '../support/people.ts';
import { eventually, runLvng, scratchFolder, spawnLvng } from '../support/process.ts';
import { serverForFile } from '../support/server.ts';
import { approval, newWorkflow, transform } from '../support/workflows.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const env = { LVNG_API_URL: server.url, LVNG_API_KEY: (await newKey(owner)).secret };
const workflows = (...args: string[]) => runLvng(['workflows', ...args], { env });

test('run shows progress as it happens, and then the outputs', async () => {
  const flow = await newWorkflow(
    owner,
    [approval('review'), transform('sum', { total: 'a + b', id: 'id' })],
    { name: 'Add up' },
  );
  const inputs = path.join(scratchFolder(), 'inputs.json');
  fs.writeFileSync(inputs, '\uFEFF{"a": 1,\r\n "b": 0}', 'utf16le');
  const args = [
    'workflows',
    'run',
    'add up',
    '--inputs',
    `@${inputs}`,
    '-i',
    'b=2',
    '-i',
    'id=1234567890123456789',
  ];
  const { output, exited } = spawnLvng(args, { env });
  await eventually(() => expect(output.stderr).toContain('review: waits for approval: review?'));
  const [{ id }] = await owner.read('/approvals');
  await owner.create(`/approvals/${id}/approve`);

  const { code, stdout, stderr } = await exited;
  expect([code, JSON.parse(stdout)]).toEqual([0, { total: 3, id: '1234567890123456789' }]);
  expect(stderr).toMatch(/sum: done in \d+ ms\nEnded completed/);
  expect((await workflows('logs', flow.id)).stdout).toBe(stderr);
  const lines = (await workflows('logs', 'Add up', '--json')).stdout.trim().split('\n');
  expect(JSON.parse(lines.at(-1))).toMatchObject({ type: 'run:result', output: { total: 3 } });

  await server.database.query('delete from lvng.events');
  expect((await workflows('logs', flow.id)).stdout).toMatch(/review: done.*\n.*sum: done/);
});

test('a run that fails fails the command, also with --json; --detach gives its id', async () => {
  const { id, path } = await newWorkflow(owner, [transform('bad', { x: 'missing + 1' })]);
  expect(await workflows('run', id)).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('lvng: Node "bad" failed'),
  });
  const { code, stdout } = await workflows('run', id, '--json');
  expect([code, JSON.parse(stdout).status]).toEqual([1, 'failed']);
  const runId = (await workflows('run', id, '--detach')).stdout.trim();
  expect((await owner.read(`${path}/runs/${runId}`)).id).toBe(runId);
});

test("a name's control characters do not reach the terminal", async () => {
  const name = 'Red\u001b[31m\nline\u009b';
  await newWorkflow(owner, [], { name });
  expect((await workflows('list')).stdout).toContain('Red [31m line ');
  const { stdout } = await workflows('list', '--json');
  expect(stdout).not.toContain('\u009b');
  expect(JSON.parse(stdout)[0].name).toBe(name);
});

test.each([
  [['run'], 2, '<workflow> is missing'],
  [['fly'], 2, 'Name one of: list, run, logs'],
  [['list', '--jsno'], 2, "Unknown option '--jsno'"],
  [['run', 'x', '--inputs', '[1]'], 2, '--inputs must be a JSON object'],
  [['run', 'x', '--inputs', '@nowhere.json'], 1, 'Cannot read nowhere.json'],
  [['run', 'Nothing'], 1, 'No workflow is named "Nothing"'],
])('%j fails, saying why', async (args, code, message) => {
  expect(await workflows(...args)).toMatchObject({
    code,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test("the server's refusal is JSON too, with --json", async () => {
  const { code, stderr } = await runLvng(['whoami', '--json'], {
    env: { ...env, LVNG_API_KEY: 'lvng_sk_wrong' },
  });
  expect([code, JSON.parse(stderr).code]).toEqual([1, 'UNAUTHORIZED']);
  expect((await workflows('--help')).stdout).toMatch(/^Usage: lvng workflows list/);
});
