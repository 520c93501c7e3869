import { io } from 'socket.io-client';
import { expect, onTestFinished, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { bearer, newKey, newOwner } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();

const on = (fingerprint: string, token: string) =>
  bearer(server, token).with({ 'x-device-fingerprint': fingerprint });
const beat = async (token: string): Promise<string> =>
  (await on('mine', token).create('/devices/heartbeat')).token;
const statusOf = async (token: string) => (await on('mine', token).get('/auth/verify')).status;
const minutesUntil = (time: string) => Math.round((Date.parse(time) - Date.now()) / 60_000);

async function enrolled(fields = {}) {
  const owner = await newOwner(server);
  return { owner, ...(await owner.create('/devices', { name: 'Kiosk', ...fields })) };
}

test('the first heartbeat binds it to its fingerprint, and makes 15 minutes into 30 days', async () => {
  const { owner, token: enrolment, expires_at } = await enrolled();
  expect(minutesUntil(expires_at)).toBe(15);
  expect((await bearer(server, enrolment).post('/devices/heartbeat')).body.details).toMatchObject([
    { field: 'X-Device-Fingerprint' },
  ]);
  const renewed = await on('mine', enrolment).create('/devices/heartbeat');
  expect(minutesUntil(renewed.expires_at)).toBe(30 * 24 * 60);

  for (const token of [enrolment, renewed.token]) {
    expect(
      statusesOf([await bearer(server, token).get('/me'), await on('other', token).get('/me')]),
    ).toEqual([401, 401]);
    expect(await on('mine', token).read('/me')).toMatchObject({ id: owner.id, scopes: ['read'] });
    expect((await on('other', token).post('/devices/heartbeat')).status).toBe(401);
  }
  expect((await on('mine', renewed.token).post('/channels', { name: 'x' })).body.code).toBe(
    'INSUFFICIENT_SCOPE',
  );

  const socket = io(server.url, {
    auth: { token: renewed.token, deviceFingerprint: 'mine' },
    transports: ['websocket'],
  });
  onTestFinished(() => void socket.close());
  expect(
    await new Promise((resolve) => socket.on('connected', resolve).on('connect_error', resolve)),
  ).toMatchObject({ userId: owner.id });
});

test('the previous token works until the new one is first used, on every server; a lost answer does no harm', async () => {
  const other = await serverForTest({}, server.database);
  const first = await beat((await enrolled({ scopes: ['execute'] })).token);
  const [lost, second] = [await beat(first), await beat(first)];
  expect([await statusOf(lost), await statusOf(first)]).toEqual([401, 200]);
  await on('other', second).on(other).get('/auth/verify');
  expect(await statusOf(first)).toBe(200);
  await on('mine', second).on(other).read('/auth/verify');
  expect([await statusOf(first), await statusOf(second)]).toEqual([401, 200]);
});

test('of machines that race to enrol, one does', async () => {
  const { token } = await enrolled();
  const answers = await atOnce(4, (index) =>
    on(`machine ${index}`, token).post('/devices/heartbeat'),
  );
  expect(statusesOf(answers)).toEqual([200, 401, 401, 401]);
});

test('it is listed and revoked as a key is, expires, and its heartbeats stay out of the audit log', async () => {
  const { owner, id, token: enrolment } = await enrolled();
  const token = await beat(await beat(await beat(enrolment)));
  expect(await owner.read('/api-keys')).toMatchObject([
    { id, kind: 'device', key_prefix: token.slice(0, 17) },
  ]);
  expect((await owner.read(`/audit-log?resource_id=${id}`)).map(({ action }) => action)).toEqual([
    'api_key.rotated',
    'api_key.created',
  ]);
  expect((await owner.post(`/api-keys/${id}/rotate`)).status).toBe(409);
  await owner.ok('DELETE', `/api-keys/${id}`);
  expect((await on('mine', token).post('/devices/heartbeat')).status).toBe(401);

  const late = await enrolled();
  await server.database.query('update lvng.api_keys set expires_at = now() where id = $1', [
    late.id,
  ]);
  expect((await on('mine', late.token).post('/devices/heartbeat')).status).toBe(401);
});

test('nothing but a device has a heartbeat', async () => {
  const { owner, token } = await enrolled();
  const { access_token } = await bearer(server, token).create('/auth/token');
  for (const secret of [owner.token, (await newKey(owner)).secret, access_token]) {
    expect((await on('mine', secret).post('/devices/heartbeat')).status).toBe(403);
  }
});
