// Real Chromium on a real `lvng start`, with its embedded Postgres and sign-in.
import { existsSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import axe from 'axe-core';
import { chromium, type Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { authClient, PASSWORD } from '../cli/client.ts';
import { bearer } from '../support/people.ts';
import { startLvng } from '../support/process.ts';
import { TEST_SETTINGS } from '../support/server.ts';

const DESKTOP = { width: 1360, height: 860 };
const PHONE = { width: 390, height: 800 };

async function chromiumPath() {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const found = ['chromium-headless-shell', 'chromium', 'google-chrome', 'chrome']
    .flatMap((name) => folders.map((folder) => path.join(folder, name)))
    .find((file) => existsSync(file));
  return found ?? (await import('@sparticuz/chromium')).default.executablePath();
}

/** Call it at the top of a file. */
export async function consoleForFile(
  settings: Record<string, string> = {},
  { app, timezoneId }: { app?: string; timezoneId?: string } = {},
) {
  const cleanUps: (() => Promise<unknown>)[] = [];
  afterAll(async () => {
    for (const cleanUp of cleanUps.toReversed()) await cleanUp();
  });
  const server = await startLvng(
    {
      env: { ...TEST_SETTINGS, ...settings },
      onFinished: (cleanUp) => cleanUps.push(cleanUp),
    },
    app ? ['--app', app] : [],
  );
  const browser = await chromium.launch({
    executablePath: await chromiumPath(),
    args: ['--disable-quic'],
  });
  cleanUps.push(() => browser.close());

  /** A browser profile of its own. The test fails if it logs an error that is still in `errors` at the end. */
  async function newPage() {
    const context = await browser.newContext({
      baseURL: server.url,
      viewport: DESKTOP,
      reducedMotion: 'reduce',
      timezoneId,
    });
    context.setDefaultTimeout(Number(process.env.LVNG_TEST_PATIENCE_MS ?? 60_000));
    const errors: string[] = [];
    context.on(
      'console',
      (message) =>
        message.type() === 'error' && errors.push(`${message.text()} ${message.location().url}`),
    );
    context.on('weberror', (error) => errors.push(String(error.error().stack)));
    const page = await context.newPage();
    onTestFinished(async ({ task }) => {
      if (task.result?.state === 'fail')
        console.error(page.url(), await page.locator('body').ariaSnapshot());
      await context.close();
      expect(errors).toEqual([]);
    });
    return Object.assign(page, { errors });
  }

  /** Signed in, with a `page` and a client of the API. With an `inviter`, a member of their customer. */
  async function newPerson(
    name: string,
    inviter?: { create: (path: string) => Promise<{ token: string }> },
  ) {
    const email = `${name.toLowerCase()}-${crypto.randomUUID().slice(0, 4)}@example.com`;
    const { data } = await authClient(server.url).signUp({
      email,
      password: PASSWORD,
      options: { data: { name } },
    });
    const client = bearer(server, data.session.access_token);
    if (inviter)
      await client.create(`/invitations/${(await inviter.create('/invitations')).token}/accept`);
    const me = await client.read('/me');
    const page = await newPage();
    await page.goto('/');
    await fill(page, { Email: email, Password: PASSWORD });
    await press(page, 'Sign in');
    await page.getByRole('heading', { name: `Welcome, ${name}`, exact: true }).waitFor();
    return Object.assign(client, { id: me.id, email, workspaceId: me.workspace_id, page });
  }
  return { server, newPage, newPerson };
}

/** Within the dialog, while one is open. One that is being sent may be about to close. */
async function scopeOf(page: Page) {
  const dialog = page.locator('dialog[open]').last();
  await dialog.locator('[type=submit][aria-busy=true]').waitFor({ state: 'detached' });
  return (await dialog.count()) ? dialog : page;
}

export const press = async (page: Page, name: string) =>
  (await scopeOf(page)).getByRole('button', { name, exact: true }).first().click();
export const follow = (page: Page, name: string | RegExp) =>
  page.getByRole('link', { name, exact: true }).first().click();
export const see = (page: Page, text: string | RegExp) =>
  page.getByText(text).filter({ visible: true }).first().waitFor();
export const seeNo = (page: Page, text: string | RegExp) =>
  page.getByText(text).filter({ visible: true }).first().waitFor({ state: 'detached' });

const loaded = (page: Page) =>
  page.getByRole('status', { name: 'Loading' }).first().waitFor({ state: 'detached' });

/** Once the page has its answers: a request that starts during the sign-out may have no token. */
export async function signOut(page: Page) {
  await page.getByRole('button', { name: 'Sign out' }).waitFor();
  await loaded(page);
  await press(page, 'Sign out');
}

/** By label. True ticks a box, and a select is given the label of an option. */
export async function fill(page: Page, values: Record<string, string | boolean>) {
  for (const [label, value] of Object.entries(values)) {
    const scope = await scopeOf(page);
    if (typeof value === 'boolean') {
      await scope.getByRole('checkbox', { name: label }).first().setChecked(value);
      continue;
    }
    const field = scope.getByLabel(label, { exact: true }).first();
    if ((await field.evaluate(({ tagName }) => tagName)) === 'SELECT')
      await field.selectOption({ label: value });
    else await field.fill(value);
  }
}

/** The chunk of text that has this label, such as a key that is shown once. */
export const codeIn = (page: Page, name: string) =>
  page.getByRole('group', { name, exact: true }).innerText();

/**
 * What is on the screen has no serious fault of accessibility, and nothing sticks out sideways: in
 * light on a desktop, and in dark on a phone. LVNG_TEST_SCREENSHOTS names a folder for pictures of both.
 */
export async function inspect(page: Page, name: string) {
  await loaded(page);
  if (!(await page.evaluate(() => 'axe' in globalThis))) await page.evaluate(axe.source);
  for (const [look, colorScheme, viewport] of [
    ['phone', 'dark', PHONE],
    ['desktop', 'light', DESKTOP],
  ] as const) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor({ state: 'attached' });
    const folder = process.env.LVNG_TEST_SCREENSHOTS;
    if (folder) {
      mkdirSync(folder, { recursive: true });
      await page.screenshot({ path: path.join(folder, `${name}-${look}.png`), caret: 'initial' });
    }
    const faults = await page.evaluate(async () => {
      const { violations } = await globalThis.axe.run({
        iframes: false,
        preload: false,
        resultTypes: ['violations'],
      });
      const tooWide = [...document.querySelectorAll('html, main, dialog')].filter(
        (each) => each.scrollWidth > each.clientWidth,
      );
      return [
        ...tooWide.map(({ tagName }) => `${tagName} scrolls sideways`),
        ...violations
          .filter(({ impact }) => /serious|critical/.test(impact))
          .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
      ];
    });
    expect(faults, `${name} on a ${look}`).toEqual([]);
  }
}
