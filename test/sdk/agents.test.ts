import { expect, test } from 'vitest';
import { LvngClient } from '../../sdk/index.ts';
import { calling, newAgent, newTool, obedientModel, ownerWith } from '../features/agents/scene.ts';
import { eventually } from '../support/process.ts';
import { serverForFile } from '../support/server.ts';

const server = await serverForFile();
const owner = await ownerWith(server, await obedientModel());
const lvng = new LvngClient({ url: server.url, token: owner.token });

test("a turn's stream ends at a confirmation, and its answer streams the rest", async () => {
  await newTool(owner);
  const tools = ['orders.lookup'];
  const { id: agent } = await newAgent(owner, { tools, confirm_before: tools });
  const message = calling('orders__lookup', { id: '7' });
  const asked = await Array.fromAsync(
    lvng.stream('agents_message', { agent, message, stream: true }),
  );
  expect(asked.at(-1)).toMatchObject({ event: 'done', data: { status: 'needs_input' } });

  const { session_id: session, call_id } = asked.find(({ event }) => event === 'confirmation')
    .data as Record<string, string>;
  const rest = await Array.fromAsync(
    lvng.stream('sessions_respond', { session, call_id, answers: ['approve'], stream: true }),
  );
  const named = (name: string) =>
    rest.filter(({ event }) => event === name).map(({ data }) => data);
  expect(named('tool_result')).toMatchObject([{ call_id, status: 'succeeded' }]);
  expect(
    named('message_delta')
      .map(({ content }) => content)
      .join(''),
  ).toMatch(/^Got: .*shipped/);
});

test('a turn that was not asked to stream is no stream', async () => {
  const { id: agent } = await newAgent(owner);
  await expect(lvng.stream('agents_message', { agent, message: 'Hi' }).next()).rejects.toThrow(
    'stream: true',
  );
});

test('a file is uploaded under its name, and found', async () => {
  const { id } = (await lvng.call('knowledge_bases_create', { name: 'Handbook' })).data;
  const file = new File(['A refund takes five days.'], 'Rückgabe.md');
  const { data } = await lvng.call('knowledge_files_upload', { id, file });
  expect(data).toMatchObject({ name: 'Rückgabe.md', format: 'markdown', size_bytes: file.size });
  await eventually(async () =>
    expect((await lvng.call('knowledge_bases_query', { id, query: 'refund' })).data).toMatchObject([
      { file_id: data.id },
    ]),
  );
});
