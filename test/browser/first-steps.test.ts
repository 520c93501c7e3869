import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { getMe, PASSWORD } from '../cli/client.ts';
import { eventually } from '../support/process.ts';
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

const { server, newPage, newPerson } = await consoleForFile();

async function signUp(page, name: string) {
  await see(page, 'Create your account');
  await fill(page, { Name: name, Email: `${name}@example.com`, Password: PASSWORD });
  await press(page, 'Create account');
}

test('a new user signs up, makes a key and a first call, with under 250 KB of script from this server alone', async () => {
  const page = await newPage();
  const [scripts, origins] = [[], new Set()];
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  page.on('response', (response) => response.url().endsWith('.js') && scripts.push(response));
  const answer = await page.goto('/');
  expect(answer.headers()['content-security-policy']).toMatch(
    /^default-src 'none'; script-src 'self'; style-src 'self';/,
  );
  await inspect(page, 'sign-in');
  await follow(page, 'Create an account');
  await inspect(page, 'sign-up');
  await signUp(page, 'Robin');

  await see(page, 'Get started');
  await inspect(page, 'home-new');
  await press(page, 'Make a key');
  expect((await getMe(server.url, await codeIn(page, 'Your API key'))).body.data.display_name).toBe(
    'Robin',
  );
  await press(page, 'Send it from here');
  expect(JSON.parse(await codeIn(page, 'The answer')).data.auth_method).toBe('per_user_api_key');
  await inspect(page, 'home');

  const bodies = await Promise.all(scripts.map((script) => script.body()));
  expect(gzipSync(Buffer.concat(bodies)).length).toBeLessThan(250_000);
  expect(scripts[0].headers()['content-encoding']).toMatch(/br|gzip/);
  expect([...origins]).toEqual([server.url]);
});

test('with no app, the menu has no Data section, and its address says how to begin', async () => {
  const { page } = await newPerson('Lee');
  expect(await page.getByRole('link', { name: 'Data', exact: true }).count()).toBe(0);
  await page.goto('/data');
  await see(page, 'lvng init my-app');
});

test('a mailed link signs in and leads to the page that was asked for; signing out ends it', async () => {
  const { email } = await newPerson('Kim');
  const page = await newPage();
  await page.goto('/members');
  await fill(page, { Email: email, Password: 'wrong password' });
  await press(page, 'Sign in');
  await see(page, 'Invalid login credentials');
  expect(page.errors.splice(0)).toEqual([expect.stringContaining('400')]);

  await follow(page, 'Sign in by link');
  await see(page, 'No password is needed');
  await fill(page, { Email: email });
  await press(page, 'Mail me a link');
  await see(page, 'Check your mail');
  await inspect(page, 'mail-sent');
  const link = await eventually(
    () => /http\S+/.exec(server.logs().find(({ mail }) => mail?.to === email).mail.text)[0],
  );
  await page.goto(link);
  await page.getByRole('table', { name: 'Members' }).getByText(email).waitFor();
  await signOut(page);
  await see(page, 'Welcome to the console');
});

test("after a sign-out in another tab, the next user is shown nothing of the last one's", async () => {
  const [{ page }, next] = [await newPerson('Lee'), await newPerson('Max')];
  await see(page, 'Get started');
  const tab = await page.context().newPage();
  await tab.goto('/');
  await signOut(tab);
  await see(tab, 'Welcome to the console');

  // With no answers, the page can show only what it has kept.
  const released = Promise.withResolvers<void>();
  await page.route('**/graphql', (route) => released.promise.then(() => route.continue()));
  await see(page, 'Welcome to the console');
  await fill(page, { Email: next.email, Password: PASSWORD });
  await press(page, 'Sign in');
  await seeNo(page, 'Welcome to the console');
  expect(await page.locator('body').innerText()).not.toContain('Lee');
  released.resolve();
  await see(page, 'Welcome, Max');
});

test('an invitation is accepted by a new user and by one with a customer, who can then switch', async () => {
  const owner = await newPerson('Olga');
  await follow(owner.page, 'Members');
  await press(owner.page, 'Invite');
  await press(owner.page, 'Make the link');
  const link = await codeIn(owner.page, "The invitation's link");
  await press(owner.page, 'Done');
  await inspect(owner.page, 'members');

  const page = await newPage();
  await page.goto(link);
  await signUp(page, 'Newcomer');
  await see(page, 'You are invited');
  await inspect(page, 'invitation');
  await press(page, 'Accept the invitation');
  await see(page, 'Welcome, Newcomer');
  expect(await page.getByLabel('Customer').locator('option').count()).toBe(1);
  await page.goto('/audit-log');
  await see(page, 'For admins');

  const other = await newPerson('Otto');
  await owner.create('/workspaces', { name: 'Staging' });
  await other.page.goto((await owner.create('/invitations')).invite_link);
  await press(other.page, 'Accept the invitation');
  await fill(other.page, { Workspace: 'Staging' });
  await see(other.page, 'in the workspace Staging');
  await other.page.reload();
  await see(other.page, 'in the workspace Staging');
  await see(other.page, 'Get started');

  // Removed from the chosen customer, they land in their own.
  await owner.ok('DELETE', `/members/${other.id}`);
  await other.page.reload();
  await see(other.page, 'in the workspace Default');
  expect(other.page.errors.splice(0)).toEqual([expect.stringContaining('403')]);
  await other.page.goto((await owner.create('/invitations')).invite_link);
  await press(other.page, 'Accept the invitation');
  const [own] = (await other.read('/me')).customers;
  await fill(other.page, { Customer: own.name });
  await eventually(async () =>
    expect(
      await other.page.getByLabel('Workspace', { exact: true }).locator('option').count(),
    ).toBe(1),
  );
});

test('a page that cannot load says so and can try again; an unknown address is not found', async () => {
  const { page } = await newPerson('Sam');
  await page.route('**/graphql', (route) =>
    route.fulfill({ status: 503, json: { message: 'The database is out of reach' } }),
  );
  await follow(page, 'Policies');
  await see(page, 'The database is out of reach');
  await inspect(page, 'error');
  await page.unrouteAll();
  await press(page, 'Try again');
  await see(page, 'Every action is allowed');
  expect(page.errors.splice(0).filter((error) => !error.includes('503'))).toEqual([]);

  for (const address of ['/nothing', `/keys/${crypto.randomUUID()}`]) {
    await page.goto(address);
    await see(page, 'There is nothing at this address');
  }
  expect((await fetch(`${server.url}/workflows`)).status).toBe(404);
});
