import { expect, test } from 'vitest';
import { eventually } from '../support/process.ts';
import { consoleForFile, fill, follow, see } from './browser.ts';

const { newPerson } = await consoleForFile();

const GREETING = /^40\{"token"/;
const JOINED = /^43\d+\[\{"success":true/;
const ENDED = /^42\["error"/;

/** Notes the packets of the page's sockets. The page's own go on once `held` is resolved. */
async function tapSockets(page, held = Promise.resolve()) {
  const packets: string[] = [];
  await page.routeWebSocket(/socket\.io/, (route) => {
    const server = route.connectToServer();
    route.onMessage((packet: string) => {
      packets.push(packet);
      void held.then(() => server.send(packet));
    });
    server.onMessage((packet: string) => {
      route.send(packet);
      packets.push(packet);
    });
  });
  return (kind: RegExp, count: number) =>
    eventually(() => expect(packets.filter((packet) => kind.test(packet))).toHaveLength(count));
}

test('a slow handshake is made once, and the first key after it tells of typing', async () => {
  const ana = await newPerson('Ana');
  const ben = await newPerson('Ben', ana);
  const channel = await ana.create('/channels', { name: 'launch' });
  const anaHas = await tapSockets(ana.page);
  await ana.page.goto(`/conversations/${channel.id}`);
  await anaHas(JOINED, 1);

  const handshake = Promise.withResolvers<void>();
  const benHas = await tapSockets(ben.page, handshake.promise);
  await ben.page.goto('/conversations');
  await benHas(GREETING, 1);
  await follow(ben.page, 'launch');
  await fill(ben.page, { 'Message #launch': 'N' });
  handshake.resolve();
  await benHas(JOINED, 1);
  await ana.create('/messages', { channel_id: channel.id, content: 'Ready?' });
  await see(ben.page, 'Ready?');

  await fill(ben.page, { 'Message #launch': 'Ne' });
  await see(ana.page, 'Ben is typing…');
  await benHas(GREETING, 1);
});

test('someone who is removed and added again joins again', async () => {
  const cy = await newPerson('Cy');
  const di = await newPerson('Di', cy);
  const { id } = await cy.create('/conversations', {
    conversation_type: 'group',
    title: 'Plans',
    member_ids: [di.id],
  });
  const diHas = await tapSockets(di.page);
  await di.page.goto('/conversations');
  await diHas(JOINED, 1);

  await cy.ok('DELETE', `/conversations/${id}/members/${di.id}`);
  await diHas(ENDED, 1);
  await cy.create(`/conversations/${id}/members`, { member_id: di.id, member_type: 'user' });
  await follow(di.page, 'Workflows');
  await follow(di.page, 'Conversations');
  await diHas(JOINED, 2);
});
