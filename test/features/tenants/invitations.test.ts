import { once } from 'node:events';
import net from 'node:net';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { atOnce, statusesOf, type Client } from '../../support/client.ts';
import { newColleague, newKey, newOwner, newTeam, newUser } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();
const accept = (user: Client, { token }: { token: string }) =>
  user.post(`/invitations/${token}/accept`);

test('the token is shown once, and its link leads to a page that says how to accept', async () => {
  const owner = await newOwner(server);
  const made = await owner.create('/invitations');
  expect(made).toMatchObject({
    role: 'member',
    email: null,
    invite_link: `${server.url}/invite/${made.token}`,
  });
  expect(Math.round((Date.parse(made.expires_at) - Date.now()) / 3_600_000)).toBe(7 * 24);
  expect((await owner.get('/invitations')).text).not.toContain(made.token);
  expect((await server.anonymous.get(`~/invite/${made.token}`)).text).toContain(
    '<title>LVNG console',
  );

  const user = await newUser(server);
  expect((await accept(user, made)).body.data).toMatchObject({
    customer_id: owner.customerId,
    role: 'member',
  });
  expect((await user.read('/me')).customers).toMatchObject([
    { id: owner.customerId, is_default: true },
  ]);
  expect(server.log.join()).not.toContain(made.token);
});

test('it works once, however many race for it', async () => {
  const owner = await newOwner(server);
  const made = await owner.create('/invitations');
  const answers = await atOnce(6, async () => accept(await newUser(server), made));
  expect(statusesOf(answers)).toEqual([200, ...Array(5).fill(404)]);
  expect(await owner.read('/members')).toHaveLength(2);
});

test('with an email it is for that address, in any case', async () => {
  const owner = await newOwner(server);
  const made = await owner.create('/invitations', { email: ' Grace@Example.com', role: 'admin' });
  expect((await accept(await newUser(server), made)).status).toBe(403);
  expect((await accept(await newUser(server, { email: '' }), made)).status).toBe(403);
  expect(
    (await accept(await newUser(server, { email: 'GRACE@example.com' }), made)).body.data.role,
  ).toBe('admin');
});

test('it dies when it is withdrawn or expires', async () => {
  const owner = await newOwner(server);
  const [withdrawn, expired] = await atOnce(2, () => owner.create('/invitations'));
  await owner.ok('DELETE', `/invitations/${withdrawn.id}`);
  await server.database.query('update lvng.invitations set expires_at = now() where id = $1', [
    expired.id,
  ]);
  for (const made of [withdrawn, expired])
    expect((await accept(await newUser(server), made)).status).toBe(404);
});

test('it dies when its creator can no longer grant that role', async () => {
  const { owner, admin } = await newTeam(server);
  const coOwner = await newColleague(owner, 'owner');
  const [toOwner, toAdmin] = [
    await coOwner.create('/invitations', { role: 'owner' }),
    await coOwner.create('/invitations', { role: 'admin' }),
  ];
  const byRemoved = await admin.create('/invitations');
  await owner.ok('PATCH', `/members/${coOwner.id}`, { role: 'admin' });
  await owner.ok('DELETE', `/members/${admin.id}`);

  const statuses = [];
  for (const made of [toOwner, byRemoved, toAdmin])
    statuses.push((await accept(await newUser(server), made)).status);
  expect(statuses).toEqual([404, 404, 200]);
});

test("it never changes a member's role", async () => {
  const { owner, member } = await newTeam(server);
  expect(
    (await accept(member, await owner.create('/invitations', { role: 'owner' }))).body.data.role,
  ).toBe('member');
  expect((await accept(owner, await owner.create('/invitations'))).body.data.role).toBe('owner');
});

test('a misspelt field is refused, since it would widen the invitation', async () => {
  const { body } = await (await newOwner(server)).post('/invitations', { emial: 'a@example.com' });
  expect(body.details).toEqual([{ field: 'emial', message: 'is not a known field' }]);
});

test('with SMTP_URL the link is mailed, and a mail server that is down loses no invitation', async () => {
  const lines: string[] = [];
  const smtp = net.createServer((socket) => {
    let isInData = false;
    socket.write('220 ready\r\n');
    createInterface(socket).on('line', (line) => {
      lines.push(line);
      if (isInData && line !== '.') return;
      isInData = line === 'DATA';
      socket.write(isInData ? '354 go on\r\n' : '250 ok\r\n');
    });
  });
  await once(smtp.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void smtp.close());
  const SMTP_URL = `smtp://127.0.0.1:${(smtp.address() as net.AddressInfo).port}`;
  const owner = await newOwner(await serverForTest({ SMTP_URL }, server.database));

  const { invite_link } = await owner.create('/invitations', { email: 'grace@example.com' });
  expect(lines).toContain('RCPT TO:<grace@example.com>');
  expect(lines.join('\n').replaceAll('=\n', '')).toContain(invite_link);

  smtp.close();
  expect((await owner.post('/invitations', { email: 'ada@example.com' })).status).toBe(201);
});

test('one that was made before a removal does not undo it', async () => {
  const { owner, member } = await newTeam(server);
  const earlier = await owner.create('/invitations', { role: 'admin' });
  await owner.ok('DELETE', `/members/${member.id}`);
  expect((await accept(member, earlier)).status).toBe(404);
  expect((await accept(member, await owner.create('/invitations'))).status).toBe(200);
});

test('it dies when the service key that made it expires', async () => {
  const key = await newKey(await newOwner(server), { kind: 'service', scopes: ['admin'] });
  const made = await key.create('/invitations');
  await server.database.query('update lvng.api_keys set expires_at = now() where id = $1', [
    key.id,
  ]);
  expect((await accept(await newUser(server), made)).status).toBe(404);
});
