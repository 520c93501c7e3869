// What agents leave behind: tasks, memories and end users.
import { expect, test } from 'vitest';
import { calling, newAgent, newTool, obedientModel } from '../features/agents/scene.ts';
import { addModel } from '../support/models.ts';
import { consoleForFile, fill, follow, inspect, press, see, seeNo } from './browser.ts';

const model = await obedientModel();
const { newPerson } = await consoleForFile();

test('a task waits for its confirmation and ends, and another is cancelled', async () => {
  const ana = await newPerson('Ana');
  const { page } = ana;
  await addModel(ana, model);
  const shop = await newTool(ana, 'refund');
  const agent = await newAgent(ana, { tools: ['refund'], confirm_before: ['refund'] });
  await page.goto(`/agents/${agent.id}`);
  await follow(page, 'Tasks');
  await see(page, 'No tasks yet');
  const give = async (title: string) => {
    await press(page, 'New task');
    await fill(page, { Title: title, Description: calling('refund', { id: title }) });
    await press(page, 'Start');
    await see(page, 'needs input');
  };
  await give('First');
  await inspect(page, 'task');
  expect(shop.requests).toEqual([]);
  await press(page, 'Allow');
  await see(page, 'completed');
  await see(page, /^Got: .*shipped/);

  await follow(page, 'Helper');
  await give('Second');
  await press(page, 'Cancel the task');
  await press(page, 'Stop it');
  await seeNo(page, 'Cancel the task');
  await follow(page, 'Helper');
  await page.getByRole('row', { name: 'Second cancelled' }).waitFor();
  await page.getByRole('row', { name: 'First completed' }).waitFor();
  await inspect(page, 'tasks');
  expect(shop.requests).toHaveLength(1);

  for (let count = 0; count < 50; count++)
    await ana.create('/tasks', { agent: agent.id, title: `Later ${count}` });
  await page.reload();
  await press(page, 'Show more');
  await see(page, 'First');
  expect(await page.getByRole('link', { name: /^(Later|First|Second)/ }).count()).toBe(52);
});

test('notes are listed by whom they are about, and erased', async () => {
  const ben = await newPerson('Ben');
  const { page } = ben;
  await addModel(ben, model);
  const agent = await newAgent(ben, { memory: true });
  const remember = (content: string, fields = {}) =>
    agent.say(calling('memory_store', { content }), fields);
  await remember('Likes <b>tea</b>', { identity: { external_id: 'u_42', name: 'Ann' } });
  await remember('Works late');
  await page.goto(`/agents/${agent.id}/memories`);
  await page.getByRole('row', { name: 'Likes <b>tea</b> Ann' }).waitFor();
  await page.getByRole('row', { name: 'Works late You' }).waitFor();
  await inspect(page, 'memories');

  await press(page, 'Delete the note');
  await press(page, 'Delete');
  await seeNo(page, 'Works late');
  const notes = () => ben.read(`/agents/${agent.id}/memories`);
  expect(await notes()).toMatchObject([{ content: 'Likes <b>tea</b>' }]);
  await press(page, 'Erase all');
  await press(page, 'Erase');
  await see(page, 'It remembers nothing');
  expect(await notes()).toEqual([]);
});

test('a member adds, finds, changes and erases an end user', async () => {
  const cy = await newPerson('Cy');
  const { page } = await newPerson('Di', cy);
  await cy.create('/end-users', { email: 'bob@example.com' });
  await follow(page, 'Agents');
  await follow(page, 'End users');
  await press(page, 'New end user');
  await fill(page, { Name: 'Ann' });
  await press(page, 'Save');
  await see(page, 'or email or phone is required');
  expect(page.errors.splice(0)).toEqual([expect.stringContaining('400')]);
  await fill(page, { 'External id': 'u_42', Phone: '+1 555 0100', Metadata: '{"plan": "pro"}' });
  await inspect(page, 'end-user-form');
  await press(page, 'Save');
  await see(page, '+15550100');
  await inspect(page, 'end-users');

  await fill(page, { 'Find an end user': 'U_42' });
  await seeNo(page, 'bob@example.com');
  await press(page, 'Change Ann');
  await fill(page, { Phone: '' });
  await press(page, 'Save');
  await seeNo(page, '+15550100');
  expect(await cy.read('/end-users?external_id=u_42')).toMatchObject([
    { name: 'Ann', phone: null, metadata: { plan: 'pro' } },
  ]);
  await press(page, 'Delete Ann');
  await press(page, 'Delete');
  await see(page, 'No end user matches');
  expect(await cy.read('/end-users')).toMatchObject([{ email: 'bob@example.com' }]);
});
