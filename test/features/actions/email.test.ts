import { once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished, test } from 'vitest';
import { newOwner } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';
import { actionNode, history, run } from './scene.ts';

const server = await serverForFile();
const PASSWORD = 'p@ss/w0rd';
const mail = { to: 'ann@b.example', subject: 'Hi', body: 'Hello' };

/** Its certificate is self-signed. `refusals` are the codes with which it answers the next messages. */
async function newMailServer({ secure = false, refusals = [] } = {}) {
  const seen = { connections: 0, messages: [] };
  const smtp = new SMTPServer({
    secure,
    logger: false,
    disableReverseLookup: true,
    closeTimeout: 100,
    onConnect: (_session, done) => ((seen.connections += 1), done()),
    onAuth: ({ username, password }, _session, done) =>
      password === PASSWORD ? done(null, { user: username }) : done(new Error(`Not ${password}`)),
    async onData(stream, { envelope, secure }, done) {
      seen.messages.push({
        ...(await simpleParser(stream)),
        secure,
        recipients: envelope.rcptTo.map(({ address }) => address),
      });
      const responseCode = refusals.shift();
      done(responseCode && Object.assign(new Error('Not now'), { responseCode }));
    },
  }).on('error', () => {});
  await once(smtp.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => smtp.close());
  const url = ({ password = PASSWORD, query = 'tls.rejectUnauthorized=false' } = {}) =>
    `smtp${secure ? 's' : ''}://shop%40a.example:${encodeURIComponent(password)}@127.0.0.1:${smtp.server.address().port}?${query}`;
  return Object.assign(seen, { url });
}

async function ownerWith(value: string, on = server) {
  const owner = await newOwner(on);
  await owner.create(`/workspaces/${owner.workspaceId}/secrets`, { name: 'SMTP_URL', value });
  return owner;
}

test.each([false, true])(
  'a node sends mail over TLS (from the start: %s), and text stays text',
  async (secure) => {
    const smtp = await newMailServer({ secure });
    const owner = await ownerWith(smtp.url());
    const config = {
      to: '"Lee, Ann" <ann@b.example>, bo@b.example',
      bcc: ['cy@b.example'],
      subject: 'For {{name}}',
      text: 'Grüße {{name}}',
      html: '<p>{{name}}</p>',
    };
    const flow = await newWorkflow(owner, [actionNode('email.send', config)]);
    expect(flow.warnings).toEqual([]);
    const name = '<b>\r\nBcc: evil@c.example';
    const { outputs } = await flow.run({ name });

    const recipients = ['ann@b.example', 'bo@b.example', 'cy@b.example'];
    const [message] = smtp.messages;
    expect(outputs).toEqual({ message_id: message.messageId, accepted: recipients, rejected: [] });
    expect(message).toMatchObject({
      secure: true,
      recipients,
      from: { text: 'shop@a.example' },
      subject: 'For <b> Bcc: evil@c.example',
    });
    expect(message.to.value[0].name).toBe('Lee, Ann');
    expect(message.text).toContain('Grüße <b>');
    expect(message.html).toContain('<p>&#60;b&#62;');
  },
);

test('a 4xx is tried again with the same Message-ID, and a 5xx is not', async () => {
  const smtp = await newMailServer({ refusals: [451, 550] });
  const owner = await ownerWith(smtp.url());
  const flow = await newWorkflow(owner, [
    actionNode('email.send', mail, { retry: { attempts: 5, delay_seconds: 0.01 } }),
  ]);
  expect((await flow.run()).error).toContain('550 Not now');
  expect(smtp.messages.map(({ messageId }) => messageId)).toEqual(
    Array(2).fill(smtp.messages[0].messageId),
  );
});

test('a wrong password and an untrusted certificate fail, and the password is not shown', async () => {
  const smtp = await newMailServer();
  const owner = await ownerWith(smtp.url({ password: 'wrong-one' }));
  expect((await run(owner, 'email.send', mail)).body.message).toContain('535 Not ***');
  expect(JSON.stringify(await history(owner))).not.toContain('wrong-one');
  expect(
    (await run(await ownerWith(smtp.url({ query: '' })), 'email.send', mail)).body.message,
  ).toContain('certificate');
  expect(smtp.messages).toEqual([]);
});

test('neither the URL nor the arguments reach a program or a file', async () => {
  const smtp = await newMailServer();
  const owner = await ownerWith(
    smtp.url({ query: 'tls.rejectUnauthorized=false&sendmail=true&from=news@a.example' }),
  );
  const file = { path: import.meta.filename };
  expect((await run(owner, 'email.send', { ...mail, body: file })).status).toBe(400);
  await run(owner, 'email.send', { ...mail, attachments: [file] });
  expect(smtp.messages).toMatchObject([
    { from: { text: 'news@a.example' }, attachments: [], text: 'Hello\n' },
  ]);
  expect(
    (await run(owner, 'email.send', { ...mail, to: 'a@b.example\r\nBcc: c@d.example' })).status,
  ).toBe(400);
});

test('the address guard covers the mail server, by address and by name', async () => {
  const guarded = await serverForTest({ LVNG_OUTBOUND_ALLOW: '' });
  const smtp = await newMailServer();
  for (const url of [smtp.url(), smtp.url().replace('127.0.0.1', 'localhost')]) {
    expect((await run(await ownerWith(url, guarded), 'email.send', mail)).body.message).toContain(
      'not a public address',
    );
  }
  expect(smtp.connections).toBe(0);
});

test("the URL's sender may have a plus sign, and one that is no address is refused", async () => {
  const smtp = await newMailServer();
  const send = async (from: string) =>
    run(await ownerWith(`${smtp.url()}&from=${from}`), 'email.send', mail);
  await send('shop+orders@a.example');
  expect((await send('Shop')).body).toMatchObject({
    code: 'NOT_CONNECTED',
    message: expect.stringContaining('from'),
  });
  expect(smtp.messages).toMatchObject([{ from: { text: 'shop+orders@a.example' } }]);
});

test('a substituted name adds no recipient, and an optional address may be blank', async () => {
  const smtp = await newMailServer();
  const flow = await newWorkflow(await ownerWith(smtp.url()), [
    actionNode('email.send', {
      ...mail,
      to: '{{name}} <{{email}}>',
      cc: '{{team}}',
      bcc: ['{{none}}'],
      from: '{{none}}',
      reply_to: '{{none}}',
    }),
  ]);
  const inputs = { email: 'ann@b.example', team: 'bo@b.example, cy@b.example' };
  for (const name of ['Lee, Ann', 'other@c.example, Ann', 'X <other@c.example>; "Ann']) {
    const { error, outputs } = await flow.run({ ...inputs, name });
    expect(error ?? outputs.accepted).toEqual(['ann@b.example', 'bo@b.example', 'cy@b.example']);
  }
  expect(smtp.messages[0].to.value).toEqual([{ name: 'Lee Ann', address: 'ann@b.example' }]);
});
