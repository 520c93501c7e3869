import { cpSync } from 'node:fs';
import path from 'node:path';
import { build, preview } from 'vite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { generate, newFolder } from '../apps/folders.ts';
import { linkPackages } from '../apps/project.ts';
import { PASSWORD } from '../cli/client.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { consoleForFile, fill, press, see, seeNo } from './browser.ts';

const folder = newFolder({});
cpSync(path.join(packageRoot, 'examples/helpdesk'), folder, {
  recursive: true,
  filter: (file) => !/(node_modules|\.lvng|\.env)$/.test(file),
});
const { server, newPage } = await consoleForFile({}, { app: folder });

test("the help desk's migrations and generated files are current: otherwise, run `npm run generate`", async () => {
  expect(await generate(folder)).toEqual([]);
});

test("the help desk's page shows another tab's changes, also those made while it was offline", async () => {
  linkPackages(folder);
  vi.stubEnv('LVNG_API_URL', server.url);
  const options = { root: path.join(folder, 'page'), logLevel: 'silent' } as const;
  await build(options);
  const vite = await preview({ ...options, preview: { host: '127.0.0.1', port: 0 } });
  onTestFinished(() => vite.close());
  const [url] = vite.resolvedUrls.local;
  const network = await databaseProxy(url);

  const [first, second] = [await newPage(), await newPage()];
  for (const [page, address, button] of [
    [first, url, 'Create an account'],
    [second, network.url, 'Sign in'],
  ] as const) {
    await page.goto(address);
    await fill(page, { Email: 'requester@example.com', Password: PASSWORD });
    await press(page, button);
    await see(page, 'No open tickets');
  }
  const open = async (subject: string) => {
    await fill(first, { Subject: subject });
    await press(first, 'Open a ticket');
    await see(first, new RegExp(`#\\d ${subject}`));
  };
  await open('Printer');
  await see(second, '#1 Printer');

  network.cut();
  await see(second, 'Offline');
  await press(first, 'Close');
  await open('Password');
  network.restore();
  await see(second, '#2 Password');
  await seeNo(second, /Printer|Offline/);
  expect(second.errors.splice(0).filter((error) => !error.includes('net::ERR_'))).toEqual([]);
});
