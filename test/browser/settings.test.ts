import { beforeEach, expect, test } from 'vitest';
import { getMe } from '../cli/client.ts';
import { platformsForFile } from '../features/integrations/doubles.ts';
import { awayFromEndOf } from '../support/clock.ts';
import { newReceiver } from '../support/receiver.ts';
import { codeIn, consoleForFile, fill, follow, inspect, press, see, seeNo } from './browser.ts';

const platforms = await platformsForFile();
const { server, newPerson } = await consoleForFile(platforms.settings);

beforeEach(() => awayFromEndOf('day'));

test('a key is shown once, has a chart of its use, and is rotated and revoked', async () => {
  const { page } = await newPerson('Kai');
  await follow(page, 'API keys');
  await inspect(page, 'keys-empty');
  await press(page, 'New key');
  await page.getByText('Narrow it further').click();
  await fill(page, {
    Name: 'Billing service',
    'Only from these addresses': 'nowhere',
    write: false,
  });
  await press(page, 'Make the key');
  await see(page, 'must be an IP address');
  expect(page.errors.splice(0)).toEqual([expect.stringContaining('400')]);
  await inspect(page, 'key-form');
  await fill(page, { 'Only from these addresses': '127.0.0.1' });
  await press(page, 'Make the key');
  const key = await codeIn(page, 'Your API key');
  await inspect(page, 'key-secret');
  await press(page, 'Done');
  await seeNo(page, key);
  for (const _ of [1, 2, 3])
    expect((await getMe(server.url, key)).body.data.scopes).toEqual(['read', 'execute']);
  await inspect(page, 'keys');

  await follow(page, 'Billing service');
  await page.getByRole('img', { name: /: 3 requests$/ }).waitFor();
  await inspect(page, 'key');
  await press(page, 'Rotate');
  await press(page, 'Rotate');
  const rotated = await codeIn(page, 'Your API key');
  await press(page, 'Done');
  expect([
    (await getMe(server.url, key)).status,
    (await getMe(server.url, rotated)).status,
  ]).toEqual([401, 200]);
  await press(page, 'Revoke');
  await press(page, 'Revoke the key');
  await page.getByText('revoked', { exact: true }).waitFor();
  expect((await getMe(server.url, rotated)).status).toBe(401);
});

test('a webhook is added and tested, and its delivery is listed and sent again', async () => {
  const { page } = await newPerson('Wen');
  const receiver = await newReceiver();
  await follow(page, 'Webhooks');
  await press(page, 'New webhook');
  await fill(page, {
    URL: receiver.url,
    Description: 'Order service',
    'workflow.completed': true,
    'workflow.failed': true,
  });
  await inspect(page, 'webhook-form');
  await press(page, 'Save');
  expect(await codeIn(page, 'The signing secret')).toMatch(/^whsec_/);
  await press(page, 'Done');
  await inspect(page, 'webhooks');
  await follow(page, receiver.url);
  await press(page, 'Send a test');
  await see(page, 'succeeded');
  await inspect(page, 'webhook');
  await press(page, 'Send again');
  await receiver.awaitRequests(2);
});

test("Slack is connected, and one of its channels is mapped to one of the customer's", async () => {
  const admin = await newPerson('Ida');
  const { page } = admin;
  const { id } = await admin.create('/channels', { name: 'support' });
  const bot = platforms.newBot();
  bot.channels.push({ id: 'C1', name: 'help-desk' }, { id: 'C2', name: 'random' });
  await follow(page, 'Integrations');
  await press(page, 'Connect a platform');
  await fill(page, { 'Bot token': bot.secret });
  await press(page, 'Connect');
  await see(page, 'No channels are known');
  await press(page, 'Test');
  await see(page, 'Slack accepts the credentials');
  await press(page, 'Fetch channels');
  await press(page, 'Set up');
  await fill(page, { With: 'support', Direction: 'To the platform' });
  await press(page, 'Save');
  expect(await page.getByRole('link', { name: 'support' }).getAttribute('href')).toBe(
    `/conversations/${id}`,
  );
  await inspect(page, 'integration');
  await follow(page, 'Integrations');
  await inspect(page, 'integrations');
});

test('a policy, a workspace and a role are changed, and the audit log has it', async () => {
  const admin = await newPerson('Pat');
  const { page } = admin;
  await newPerson('Max', admin);
  await follow(page, 'Policies');
  await press(page, 'New policy');
  await fill(page, {
    Action: 'email.*',
    'Only when': 'size(args.to) > 10',
    Name: 'Large mailings',
  });
  await press(page, 'Save');
  await see(page, 'pending approval');
  await inspect(page, 'policies');

  await follow(page, 'Workspaces');
  await press(page, 'New workspace');
  await fill(page, { Name: 'Staging' });
  await press(page, 'Save');
  await page.getByRole('button', { name: 'Delete Staging' }).waitFor();
  await inspect(page, 'workspaces');

  await follow(page, 'Members');
  await press(page, 'Change the role of Max');
  await fill(page, { Role: 'admin' });
  await press(page, 'Save');
  await page.getByRole('cell', { name: 'admin', exact: true }).waitFor();

  await follow(page, 'Audit log');
  await see(page, 'workspace.created');
  await inspect(page, 'audit-log');
  await fill(page, { 'Filter by change': 'policy' });
  await seeNo(page, 'workspace.created');
  await press(page, 'Details');
  expect(await codeIn(page, 'The entry')).toContain('Large mailings');
});

test('the reference has each operation, and the explorer is signed in', async () => {
  const { page, workspaceId } = await newPerson('Rey');
  await follow(page, 'API reference');
  await fill(page, { 'Find a route': 'post execute' });
  await seeNo(page, '/api/v2/me');
  await inspect(page, 'reference');
  await follow(page, /workflows\/\{id\}\/execute/);
  expect(await codeIn(page, 'An example')).toContain(
    `curl -X POST "${server.url}/api/v2/workflows/$ID/execute"`,
  );
  await inspect(page, 'reference-operation');

  await follow(page, 'GraphQL explorer');
  const explorer = page.frameLocator('iframe');
  await explorer.getByText('workspaces').first().waitFor();
  await explorer.getByRole('button', { name: /^Execute query/ }).click();
  await explorer.getByText(workspaceId).waitFor();
  await inspect(page, 'explorer');
});
