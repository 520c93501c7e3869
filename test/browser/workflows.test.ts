import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { PASSWORD } from '../cli/client.ts';
import { newReceiver } from '../support/receiver.ts';
import {
  codeIn,
  consoleForFile,
  fill,
  follow,
  inspect,
  press,
  see,
  seeNo,
  signOut,
} from './browser.ts';

const { newPerson } = await consoleForFile();

const EXPENSE = JSON.parse(readFileSync('examples/workflows/approve-expense.json', 'utf8'));

/** A node is named by its id, its type and its state. */
const node = (page: Page, name: string) => page.getByRole('button', { name });
async function addNode(page: Page, type: string) {
  await press(page, 'Add a node');
  await page.getByRole('dialog').getByText(type, { exact: true }).click();
}
const seeRun = (page: Page, status: string) =>
  page.getByRole('status').getByText(status, { exact: true }).waitFor();

test('a workflow with an approval is built, mended, run and approved', async () => {
  const person = await newPerson('Bea');
  const { page } = person;
  await follow(page, 'Workflows');
  await inspect(page, 'workflows-empty');
  await press(page, 'New workflow');
  await fill(page, { Name: 'Refund an order' });
  await press(page, 'Create');
  await node(page, 'start (Start)').waitFor();
  await fill(page, { Inputs: '{"price": {"type": "number"}}' });

  await addNode(page, 'Transform');
  await press(page, 'Add to fields');
  await fill(page, { Id: 'total', 'Fields: name 1': 'refund', 'Fields: value 1': 'price *' });
  await addNode(page, 'Approval');
  await fill(page, { Id: 'review', Question: 'Refund <b>{{refund}}</b>?' });
  await press(page, 'Publish');
  await node(page, 'total (Transform, invalid)').getByText('refund is not valid').waitFor();
  expect(page.errors.splice(0)).toEqual([expect.stringContaining('400')]);
  await inspect(page, 'editor-problem');
  await fill(page, { 'Fields: value 1': 'price * 2' });
  await press(page, 'Publish');
  await see(page, 'Revision 2 is live');

  await press(page, 'Run');
  await fill(page, { price: '21' });
  await press(page, 'Start the run');
  await node(page, 'total (Transform, completed)').waitFor();
  await node(page, 'review (Approval, waiting)').waitFor();
  await node(page, 'end (End, idle)').waitFor();
  await see(page, 'Refund <b>42</b>?');

  // Decided in another tab, so this one learns of it from the run's events alone.
  const inbox = await page.context().newPage();
  await inbox.goto('/approvals');
  await see(inbox, 'Refund <b>42</b>?');
  await inspect(inbox, 'approvals');
  await press(inbox, 'Approve');
  await fill(inbox, { Comment: 'It was broken' });
  await press(inbox, 'Approve');
  await see(inbox, 'Nothing is waiting');
  await follow(inbox, 'Decided');
  await see(inbox, 'Bea: It was broken');
  await inbox.close();

  await seeRun(page, 'completed');
  await node(page, 'total (Transform, completed)').click();
  expect(JSON.parse(await codeIn(page, 'The output of total'))).toEqual({ refund: 42 });
  await inspect(page, 'run-node');
  await follow(page, 'Refund an order');
  await inspect(page, 'runs');
  await follow(page, 'Workflows');
  await inspect(page, 'workflows');
});

test('an example is edited by keyboard, by mouse and as JSON, and rolled back', async () => {
  const person = await newPerson('Eli');
  const { page } = person;
  await follow(page, 'Workflows');
  await page.getByRole('button', { name: /^Price an order/ }).click();
  await press(page, 'Create');
  await node(page, 'each (Loop)').press('Enter');
  await fill(page, { Id: 'add' });
  await see(page, 'Another node has this id');
  await fill(page, { Id: 'items' });
  await inspect(page, 'editor');
  await node(page, 'items (Loop)').press('ArrowRight');
  await page.getByRole('button', { name: 'Tidy the layout' }).waitFor();
  await press(page, 'Disconnect price');
  await fill(page, { 'Another node': 'price' });
  await press(page, 'Connect');
  await node(page, 'start (Start)')
    .locator('.source')
    .dragTo(node(page, 'price (End)').locator('.target'), { steps: 5 });
  await press(page, 'Add a node');
  await inspect(page, 'editor-palette');
  await press(page, 'Close');

  // What is not saved outlasts a look at another tab.
  await follow(page, 'Runs');
  await follow(page, 'Editor');
  await press(page, 'JSON');
  const edited = JSON.parse(await page.getByLabel('Definition').inputValue());
  expect(edited.edges).toEqual([
    { source: 'start', target: 'items' },
    { source: 'items', target: 'add', branch: 'body' },
    { source: 'add', target: 'items' },
    { source: 'items', target: 'price', branch: 'done' },
    { source: 'start', target: 'price' },
  ]);
  await inspect(page, 'editor-json');
  await fill(page, { Definition: '{"nodes": [{}]}' });
  await see(page, 'each with an id and a type');
  await fill(page, { Definition: JSON.stringify(EXPENSE.definition) });
  await press(page, 'Graph');
  await node(page, 'review (Approval)').waitFor();
  await press(page, 'Save draft');
  await see(page, 'Revision 2 is not live');

  await follow(page, 'Revisions');
  await press(page, 'View');
  await node(page, 'review (Approval)').waitFor();
  await inspect(page, 'revision');
  await press(page, 'Close');
  await page.getByRole('table').getByRole('button', { name: 'Publish' }).click();
  await press(page, 'Publish');
  await see(page, 'earlier');
  await inspect(page, 'revisions');
  await press(page, 'Roll back');
  await press(page, 'Roll back');
  await page.getByRole('row', { name: /Revision 3 live/ }).waitFor();
  await follow(page, 'Editor');
  await node(page, 'each (Loop)').waitFor();
});

test('signing out with an unsaved draft asks first, and one who stays finds it after signing in again', async () => {
  const person = await newPerson('Una');
  const { page } = person;
  await page.goto(`/workflows/${(await person.create('/workflows', EXPENSE)).id}`);
  await addNode(page, 'HTTP request');
  await Promise.all([
    page.waitForEvent('dialog').then((question) => question.dismiss()),
    signOut(page),
  ]);
  await see(page, 'Your session in this browser has ended');
  expect(await page.getByLabel('Password').count()).toBe(0);
  await inspect(page, 'signed-out');

  await press(page, 'Sign in again');
  await fill(page, { Email: person.email, Password: PASSWORD });
  await press(page, 'Sign in');
  await node(page, 'http (HTTP request)').waitFor();
});

test('a run that waits is terminated', async () => {
  const person = await newPerson('Ada');
  const { page } = person;
  const { id } = await person.create('/workflows', EXPENSE);
  await page.goto(`/workflows/${id}`);
  await press(page, 'Run');
  await see(page, 'Run revision 1');
  await inspect(page, 'run-form');
  await press(page, 'Start the run');
  await see(page, 'Pay 1200 for a new laptop?');
  await inspect(page, 'run');
  await press(page, 'Terminate');
  await press(page, 'Terminate it');
  await seeRun(page, 'terminated');
  await seeNo(page, 'Pay 1200 for a new laptop?');
});

test('a run that lacks a secret fails at its node, and is retried once it is there', async () => {
  const person = await newPerson('Sam');
  const { page } = person;
  const receiver = await newReceiver();
  await follow(page, 'Workflows');
  await press(page, 'New workflow');
  await fill(page, { Name: 'Ping' });
  await press(page, 'Create');
  await addNode(page, 'HTTP request');
  await press(page, 'Add to headers');
  await fill(page, {
    Method: 'POST',
    URL: receiver.url,
    'Headers: name 1': 'X-Token',
    'Headers: value 1': '{{secrets.TOKEN}}',
  });
  await press(page, 'Save draft');
  await page.getByRole('status').getByText('TOKEN').waitFor();
  await inspect(page, 'editor-http');
  await press(page, 'Run');
  await see(page, 'Run revision 2');
  await press(page, 'Start the run');
  await seeRun(page, 'failed');
  await node(page, 'http (HTTP request, failed)').waitFor();
  await inspect(page, 'run-failed');

  await follow(page, 'Secrets');
  await press(page, 'New secret');
  await fill(page, { Name: 'TOKEN', Value: 'hunter2-hunter2' });
  await press(page, 'Save');
  await see(page, '{{secrets.TOKEN}}');
  await inspect(page, 'secrets');
  await page.goBack();
  await press(page, 'Retry');
  await seeRun(page, 'completed');
  const [request] = await receiver.awaitRequests(1);
  expect(request.headers['x-token']).toBe('hunter2-hunter2');
});

test('a schedule shows its next time, and a post to a trigger starts a run', async () => {
  const person = await newPerson('Tia');
  const { page } = person;
  const { id } = await person.create('/workflows', EXPENSE);
  await page.goto(`/workflows/${id}/schedules`);
  await press(page, 'New schedule');
  await fill(page, { 'Cron expression': '30 9 1 1 *', 'Time zone': 'Asia/Tokyo' });
  await inspect(page, 'schedule-form');
  await press(page, 'Save');
  await see(page, /January 1, \d{4} at 09:30/);
  await inspect(page, 'schedules');

  await follow(page, 'Triggers');
  await press(page, 'New trigger');
  await fill(page, { 'Starts on': 'A post to a secret URL', 'Only when': 'amount > 0' });
  await press(page, 'Save');
  const url = await codeIn(page, 'The trigger’s URL');
  await press(page, 'Done');
  await inspect(page, 'triggers');
  expect((await fetch(url, { method: 'POST', body: '{"amount": 5}' })).status).toBe(202);
  await follow(page, 'Runs');
  await page.getByRole('row', { name: /completed 1 A trigger/ }).waitFor();
});
