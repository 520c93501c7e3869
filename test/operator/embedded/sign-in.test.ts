import { get } from 'node:http';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { authClient, getMe, PASSWORD, signUp } from '../../cli/client.ts';
import { eventually, startLvng } from '../../support/process.ts';
import { startMailServer } from './mail-server.ts';

const APP = 'https://app.example.com';
const codeIn = (mail: string) => /code(?: is)?: (\d{6})/.exec(mail)?.[1];
const linkIn = (mail: string) => /http\S+\/auth\/v1\/verify\S+/.exec(mail)?.[0];

describe('with no mail server', () => {
  const cleanUps = [];
  let server;
  let addresses = 0;
  const newAddress = () => ({ 'x-forwarded-for': `203.0.113.${++addresses}` });

  beforeAll(async () => {
    server = await startLvng({
      env: {
        LVNG_TRUST_PROXY: '1',
        LVNG_RATE_LIMIT_SCALE: '0.1',
        LVNG_CORS_ORIGINS: APP,
        LVNG_LOG_LEVEL: 'error',
      },
      onFinished: (cleanUp) => cleanUps.unshift(cleanUp),
    });
  });
  afterAll(async () => {
    for (const cleanUp of cleanUps) await cleanUp();
  });

  const post = (path, body, headers = newAddress()) =>
    fetch(`${server.url}/auth/v1${path}`, {
      method: 'POST',
      headers,
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });

  const mailTo = (email) =>
    eventually(() => server.logs().findLast(({ mail }) => mail?.to === email).mail.text);

  test('supabase-js signs up, signs in, refreshes and signs out', async () => {
    const auth = authClient(server.url);
    const { email, token } = await signUp(server.url);
    expect(JSON.stringify((await getMe(server.url, token)).body)).toContain(email);

    const wrong = await auth.signInWithPassword({ email, password: 'wrong' });
    expect(wrong.error).toMatchObject({ status: 400, code: 'invalid_credentials' });
    const right = await auth.signInWithPassword({
      email: ` ${email.toUpperCase()} `,
      password: PASSWORD,
    });
    expect(right.error).toBeNull();
    const { session } = (await auth.refreshSession()).data;
    expect((await auth.getClaims()).data.claims.email).toBe(email);
    await auth.signOut();
    expect((await auth.refreshSession(session)).error.status).toBe(400);
  });

  test('a code is printed at any log level, and verifies as Supabase documents it', async () => {
    const auth = authClient(server.url);
    const email = 'code@example.com';
    await auth.signInWithOtp({ email });
    const token = codeIn(await mailTo(email));

    const { data } = await auth.verifyOtp({ email, token, type: 'email' });
    expect((await getMe(server.url, data.session.access_token)).status).toBe(200);
    expect((await auth.verifyOtp({ email, token, type: 'email' })).error.code).toBe('otp_expired');
  });

  test.each([
    ['listed', `${APP}/welcome`, true],
    ['unlisted', `${APP}.evil.example/`, false],
  ])('a link hands its session only to an allowed origin: %s', async (name, target, isAllowed) => {
    const email = `${name}@example.com`;
    await authClient(server.url).signInWithOtp({ email, options: { emailRedirectTo: target } });
    const answer = await fetch(linkIn(await mailTo(email)), { redirect: 'manual' });
    expect(answer.headers.get('location').split('#access_token=')[0]).toBe(
      isAllowed ? target : server.url,
    );
  });

  test.each([
    '/rest/v1/users',
    '/_system/config',
    '/auth/v1/../../_system/config',
    '/auth/v1/%2e%2e/%2e%2e/_system/config',
    '/auth/v1/admin/users',
  ])('%s is not served', async (path) => {
    const [response] = await once(get(server.url, { path }), 'response');
    expect(response.resume().statusCode).toBe(404);
  });

  test("the server's CORS policy holds", async () => {
    const allowed = async (origin) =>
      (await fetch(`${server.url}/auth/v1/settings`, { headers: { origin } })).headers.get(
        'access-control-allow-origin',
      );
    expect([await allowed(APP), await allowed('https://other.example')]).toEqual([APP, null]);
  });

  test.each([
    ['{', /malformed JSON/],
    ['null', /body must be a JSON object/],
    [{ email: 5, password: PASSWORD }, /email must be a string/],
    [{ email: 'a@example.com', password: ['x'] }, /password must be a string/],
    [{ email: 'a\0@example.com', password: PASSWORD }, /email must not contain U\+0000/],
    [{ email: `${'a'.repeat(300)}@example.com`, password: PASSWORD }, /at most 254/],
    [{ email: 'a@example.com', password: PASSWORD, data: { a: 'x'.repeat(9000) } }, /8 KB/],
  ])('bad input %# is a 400 that names the cause', async (body, message) => {
    for (const path of ['/signup', '/token?grant_type=password', '/otp', '/verify', '/recover']) {
      const response = await post(path, body);
      expect(response.status).toBe(400);
      expect((await response.json()).message).toMatch(message);
    }
  });

  test('racing sign-ups make one account', async () => {
    const body = { email: 'twice@example.com', password: PASSWORD };
    const answers = await Promise.all([1, 2, 3].map(() => post('/signup', body)));
    expect(answers.map(({ status }) => status).sort((a, b) => a - b)).toEqual([200, 422, 422]);
  });

  test('failures are limited by address, and the right password still works', async () => {
    const { email } = await signUp(server.url);
    const address = newAddress();
    const signIn = (password, from = address) =>
      post('/token?grant_type=password', { email, password }, from);

    for (let i = 0; i < 3; i++) expect((await signIn('wrong')).status).toBe(400);
    const refused = await signIn('wrong');
    expect(await refused.json()).toEqual({
      success: false,
      error: 'Too Many Requests',
      code: 'RATE_LIMIT_EXCEEDED',
      message: 'Rate limit exceeded',
      retryAfter: Number(refused.headers.get('retry-after')),
      request_id: refused.headers.get('x-request-id'),
    });
    expect(refused.status).toBe(429);
    expect((await signIn(PASSWORD)).status).toBe(200);
    expect((await signIn('wrong', newAddress())).status).toBe(400);
  });

  test('wrong codes, links and refresh tokens count as failures', async () => {
    const headers = newAddress();
    const link = () =>
      fetch(`${server.url}/auth/v1/verify?type=signup&token=x`, { headers, redirect: 'manual' });
    const code = { email: 'a@example.com', token: '000000', type: 'email' };
    expect([
      (await post('/verify', code, headers)).status,
      (await post('/token?grant_type=refresh_token', { refresh_token: 'x' }, headers)).status,
      (await link()).status,
      (await link()).status,
    ]).toEqual([403, 400, 303, 429]);
  });

  test('requests that send mail are limited', async () => {
    const address = newAddress();
    const statuses = [];
    for (let i = 0; i < 31; i++) {
      statuses.push((await post('/recover', { email: 'nobody@example.com' }, address)).status);
    }
    expect(statuses).toEqual([...Array(30).fill(200), 429]);
  });

  test('none of this was an error on our side', () => {
    expect(server.output.stderr).toBe('');
    expect(server.logs().filter(({ level }) => level === 'error')).toEqual([]);
  });
});

test('with SMTP_URL, an address must be confirmed, and mail is sent instead of printed', async () => {
  const mail = await startMailServer();
  const server = await startLvng({ env: { SMTP_URL: mail.url } });
  const auth = authClient(server.url);
  const account = { email: 'new@example.com', password: PASSWORD };

  expect((await auth.signUp(account)).data.session).toBeNull();
  expect((await auth.signInWithPassword(account)).error.code).toBe('email_not_confirmed');
  const token = codeIn(mail.messages[0]);
  expect((await auth.verifyOtp({ email: account.email, token, type: 'email' })).error).toBeNull();
  expect((await auth.signInWithPassword(account)).error).toBeNull();
  expect(server.logs().filter((line) => line.mail)).toEqual([]);

  const unreachable = { email: 'new@refused.example', password: PASSWORD };
  expect((await auth.signUp(unreachable)).error.status).toBe(503);
  expect((await auth.signInWithPassword(unreachable)).error.code).toBe('invalid_credentials');
});
