import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { LLMock } from '@copilotkit/aimock';
import { verifyWebhook } from 'lvng-server/client';
import { startApp } from 'lvng-server/testing';
import { addAssistant, announceTickets } from '../src/setup.ts';
import { newCompany } from './scene.ts';

// This model calls the tool, and then repeats what the tool answered.
const model = await LLMock.create({ host: '127.0.0.1', port: 0 });
model.onMessage(/./, ({ messages }) => {
  const last = messages.at(-1);
  return last?.role === 'tool'
    ? { content: JSON.stringify(last.content) }
    : { toolCalls: [{ name: 'tickets_list', arguments: '{}' }] };
});
const app = await startApp({
  env: {
    LVNG_MODEL_PROVIDER: 'openai',
    LVNG_MODEL_NAME: 'gpt-4o',
    LVNG_MODEL_BASE_URL: model.url,
    LVNG_MODEL_API_KEY: 'test',
  },
});
after(() => Promise.all([app.stop(), model.stop()]));

test('a webhook is told of each new ticket', async (context) => {
  const { staff, open } = await newCompany(app);
  const received: unknown[] = [];
  const receiver = createServer(async (request, response) => {
    const { event, data } = verifyWebhook(await text(request), request.headers, secret);
    received.push([event, data.number, data.subject]);
    response.end();
  }).listen(0, '127.0.0.1');
  context.after(() => receiver.close());
  await once(receiver, 'listening');
  const { port } = receiver.address() as AddressInfo;
  const secret = await announceTickets(staff, `http://127.0.0.1:${port}`);

  await open('Printer');
  await app.idle();
  assert.deepEqual(received, [['ticket.created', 1, 'Printer']]);
});

test("the assistant finds the caller's tickets, and no others", async () => {
  const { staff, requester, neighbour, open } = await newCompany(app);
  await addAssistant(staff);
  await open('Printer');
  await open('Salary', neighbour);

  const question = { agent: 'assistant', message: 'Which tickets do I have?' };
  const { data: answer } = await requester.call('agents_message', question);
  assert.match(answer.content, /Printer/);
  assert.doesNotMatch(answer.content, /Salary/);
});
