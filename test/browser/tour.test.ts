import { expect, test } from 'vitest';
import { PASSWORD } from '../cli/client.ts';
import { codeIn, consoleForFile, fill, follow, press, see } from './browser.ts';

const { server, newPage } = await consoleForFile();

test('the steps of docs/tour.md do what it says', async () => {
  const page = await newPage();
  await page.goto('/');
  await follow(page, 'Create an account');
  await see(page, 'Create your account');
  await fill(page, { Name: 'Robin', Email: 'robin@example.com', Password: PASSWORD });
  await press(page, 'Create account');
  await press(page, 'Make a key');
  const key = await codeIn(page, 'Your API key');

  await follow(page, 'Workflows');
  await page.getByRole('button', { name: /^Approve an expense/ }).click();
  await press(page, 'Create');
  await press(page, 'Run');
  await see(page, 'Run revision 1');
  await press(page, 'Start the run');
  await press(page, 'Approve');
  await press(page, 'Approve');
  expect(JSON.parse(await codeIn(page, 'Outputs'))).toEqual({ paid: 1200 });

  await follow(page, 'Approve an expense');
  await follow(page, 'Editor');
  await page.getByRole('button', { name: 'size (Condition)' }).click();
  await fill(page, { 'Branches: value 1': 'amount >' });
  await press(page, 'Publish');
  await page.getByRole('button', { name: 'size (Condition, invalid)' }).waitFor();
  expect(page.errors.splice(0)).toEqual([expect.stringContaining('400')]);
  await fill(page, { 'Branches: value 1': 'amount > 2000' });
  await press(page, 'Publish');
  await see(page, 'Revision 2 is live');

  const execute = (amount: number) =>
    fetch(`${server.url}/api/v2/workflows/${page.url().split('/').at(-1)}/execute?wait=true`, {
      method: 'POST',
      headers: { authorization: `Bearer ${key}` },
      body: JSON.stringify({ inputs: { amount } }),
    });
  expect(await (await execute(1500)).text()).toContain('"outputs":{"paid":1500}');
  await execute(5000);
  await follow(page, 'Approvals');
  await see(page, 'Pay 5000 for a new laptop?');
});
