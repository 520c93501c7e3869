import type { Page } from 'playwright-core';
import { beforeEach, expect, test } from 'vitest';
import { calling, newTool, obedientModel, slowModel } from '../features/agents/scene.ts';
import { awayFromEndOf } from '../support/clock.ts';
import { mcpServerForTest } from '../support/mcp-server.ts';
import { addModel, MODEL_KEY } from '../support/models.ts';
import { newReceiver } from '../support/receiver.ts';
import { codeIn, consoleForFile, fill, follow, inspect, press, see, seeNo } from './browser.ts';

const model = await obedientModel();
const { newPerson } = await consoleForFile();

async function say(page: Page, text: string) {
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await page.getByRole('button', { name: 'Stop' }).waitFor({ state: 'detached' });
  await page.getByRole('textbox', { name: /^(Message|Reply)/ }).fill(text);
  await page.keyboard.press('Enter');
}

beforeEach(() => awayFromEndOf('day'));

test('a model, a tool and an agent are set up, and a call waits for its confirmation', async () => {
  const { page } = await newPerson('Ana');
  const shop = await newReceiver(({ response }) => response.end('refunded'));
  await follow(page, 'Models');
  await press(page, 'New model');
  await fill(page, { Name: 'main', Model: 'gpt-4o', 'API key': MODEL_KEY, 'Base URL': model.url });
  await inspect(page, 'model-form');
  await press(page, 'Save');
  await see(page, model.url);
  await inspect(page, 'models');
  await follow(page, 'Tools');
  await press(page, 'New tool');
  await fill(page, { Name: 'orders.refund', Method: 'POST', URL: `${shop.url}/{{order}}` });
  await inspect(page, 'tool-form');
  await press(page, 'Save');
  await see(page, `POST ${shop.url}`);
  await inspect(page, 'tools');

  await follow(page, 'Agents');
  await press(page, 'New agent');
  await fill(page, { Name: 'Support', Instructions: 'Be brief.' });
  await press(page, 'Create');
  await fill(page, { 'orders.refund': true, 'Ask before using': 'orders.refund' });
  await press(page, 'Save');
  await see(page, 'Saved');
  await inspect(page, 'agent-settings');
  await follow(page, 'Chat');
  await say(page, calling('orders__refund', { order: '1042' }));
  expect(JSON.parse(await codeIn(page, 'Its arguments'))).toEqual({ order: '1042' });
  await page.reload();
  await see(page, 'needs confirmation');
  await inspect(page, 'chat-confirmation');
  expect(shop.requests).toEqual([]);
  await press(page, 'Allow');
  await see(page, /^Got: .*refunded/);
  expect(shop.requests.map(({ url }) => url)).toEqual(['/1042']);
  await page.getByText('succeeded').click();
  expect(await codeIn(page, 'The result of orders.refund')).toContain('refunded');
  await say(page, calling('orders__refund', { order: '7' }));
  await press(page, 'Reject');
  await see(page, /^Got: The user rejected/);
  expect(shop.requests).toHaveLength(1);
  await inspect(page, 'chat');

  await follow(page, 'Models');
  await follow(page, 'Token use');
  await press(page, 'Set the budget');
  await fill(page, { 'Tokens a day': '70' });
  await press(page, 'Save');
  await see(page, '60 of 70 nearly used up');
  await page.getByRole('img', { name: /: 60 tokens/ }).waitFor();
  await inspect(page, 'usage');
});

test('a refused message is given back, and a reply shows as it is written, stays text and can be stopped', async () => {
  const person = await newPerson('Sol');
  const { page } = person;
  const slow = await slowModel();
  await page.goto(`/agents/${(await person.create('/agents', { name: 'Poet' })).id}`);
  await say(page, 'A poem');
  await page.getByRole('status').getByText('/api/v2/models').waitFor();
  expect(page.errors.splice(0)).toEqual([expect.stringContaining('503')]);
  expect(await page.getByLabel('Message Poet').inputValue()).toBe('A poem');
  await addModel(person, slow);
  await press(page, 'Send');
  await slow.say('<i>Roses</i>');
  await see(page, '<i>Roses</i>');
  await slow.say(' are red');
  await slow.finish();
  await page.getByRole('link', { name: /^A poem/ }).waitFor();
  await see(page, '<i>Roses</i> are red');
  await say(page, 'Another');
  await slow.say('Violets', 2);
  await see(page, 'Violets');
  await press(page, 'Stop');
  await see(page, 'interrupted');
});

test('a session that is handed over is answered by an admin, and given back', async () => {
  const admin = await newPerson('Hal');
  const { page } = await newPerson('Mia', admin);
  await addModel(admin, model);
  await admin.create('/agents', { name: 'Desk', tools: ['handoff', 'show_structured_output'] });
  await follow(page, 'Agents');
  await follow(page, 'Desk');
  await say(page, calling('show_structured_output', { columns: ['Order'], rows: [['A-17']] }));
  await page.getByRole('cell', { name: 'A-17' }).waitFor();
  await say(page, calling('handoff', { reason: 'Wants a person' }));
  await see(page, 'will answer here');

  await follow(admin.page, 'Agents');
  await inspect(admin.page, 'agents');
  await follow(admin.page, 'Handed over');
  await inspect(admin.page, 'inbox');
  await follow(admin.page, /^call show/);
  await say(admin.page, 'Hal here. How can I help?');
  await see(page, 'Hal here. How can I help?');
  await inspect(admin.page, 'inbox-session');
  await press(admin.page, 'Give it back to the agent');
  await see(admin.page, 'Nobody is waiting');
  await say(page, 'Thanks');
  await see(page, 'You said: Thanks');
});

test('an agent in a group answers when it is named, and asks there before a call', async () => {
  const person = await newPerson('Gil');
  const { page } = person;
  await addModel(person, model);
  const shop = await newTool(person);
  const tools = ['orders.lookup'];
  await person.create('/agents', { name: 'Helper', tools, confirm_before: tools });
  await page.goto('/conversations');
  await press(page, 'New conversation');
  await fill(page, { 'Helper (@helper)': true, Name: 'Orders' });
  await press(page, 'Start');
  await say(page, `@Helper please\n${calling('orders__lookup', { id: '7' })}`);
  await see(page, 'Let it use');
  await inspect(page, 'conversation-agent');
  await press(page, 'Allow');
  await see(page, /^Got: .*shipped/);
  expect(shop.bodies()).toEqual([{ id: '7' }]);
});

test('files are uploaded, indexed and searched, and an MCP server lists its tools', async () => {
  const { page } = await newPerson('Kim');
  await follow(page, 'Knowledge');
  await press(page, 'New knowledge base');
  await fill(page, { Name: 'Handbook' });
  await press(page, 'Save');
  await see(page, 'Handbook');
  await inspect(page, 'knowledge');
  await follow(page, 'Handbook');
  const held = Promise.withResolvers<void>();
  await page.route('**/files', (route) => held.promise.then(() => route.continue()));
  await page.getByLabel('Upload files').setInputFiles([
    {
      name: 'refunds.md',
      mimeType: 'text/markdown',
      buffer: Buffer.from('A refund takes five days.'),
    },
    { name: 'logo.png', mimeType: 'image/png', buffer: Buffer.from('PNG') },
  ]);
  await page.getByRole('progressbar', { name: 'refunds.md' }).waitFor();
  held.resolve();
  await page.getByRole('row', { name: /refunds.md ready/ }).waitFor();
  await page.getByRole('alert').getByText('logo.png').waitFor();
  expect(page.errors.splice(0)).toEqual([expect.stringContaining('415')]);
  await fill(page, { 'Ask a question': 'How long do refunds take?' });
  await see(page, 'A refund takes five days.');
  await inspect(page, 'knowledge-base');

  const remote = await mcpServerForTest();
  await follow(page, 'Tools');
  await follow(page, 'MCP servers');
  await press(page, 'New MCP server');
  await fill(page, { Name: 'shop', URL: remote.url });
  await press(page, 'Save');
  await see(page, /^mcp\.shop\./);
  await seeNo(page, 'No MCP servers yet');
  await inspect(page, 'mcp-servers');
});
