import { expect, test } from 'vitest';
import { atOnce } from '../support/client.ts';
import { newUser } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { consoleForFile, fill, follow, inspect, press, see, seeNo } from './browser.ts';

const { server, newPerson } = await consoleForFile();

async function say(page, label: string, text: string) {
  await fill(page, { [label]: text });
  await page.keyboard.press('Enter');
}

test('two users talk live, with typing, unread counts, a thread, an edit and a deletion', async () => {
  const ana = await newPerson('Ana');
  const ben = await newPerson('Ben', ana);
  await follow(ana.page, 'Conversations');
  await inspect(ana.page, 'conversations-empty');
  await press(ana.page, 'New channel');
  await fill(ana.page, { Name: '#launch', Topic: 'The January release' });
  await press(ana.page, 'Create');
  await see(ana.page, 'Nothing has been said yet');

  await follow(ben.page, 'Conversations');
  await see(ben.page, 'launch');
  const markup = '<img src=x onerror=alert(1)> is **only** text';
  await say(ana.page, 'Message #launch', 'Are we ready for Thursday?');
  await say(ana.page, 'Message #launch', markup);
  await follow(ben.page, /launch 2 unread/);
  await see(ben.page, markup);
  const unread = async () =>
    (await ben.create('~/graphql', { query: '{ conversations { nodes { unreadCount } } }' }))
      .conversations.nodes[0].unreadCount;
  await eventually(async () => expect(await unread()).toBe(0));

  await fill(ben.page, { 'Message #launch': 'Nearly' });
  await see(ana.page, 'Ben is typing…');
  await say(ben.page, 'Message #launch', 'Nearly. The migration is the last piece.');
  await see(ana.page, 'The migration is the last piece');
  await seeNo(ana.page, 'is typing');

  await press(ben.page, 'Reply in a thread');
  await say(ben.page, 'Reply', 'Yes, if the review is done by noon.');
  await follow(ana.page, '1 reply');
  await see(ana.page, 'done by noon');
  await ana.page.reload();
  await see(ana.page, 'done by noon');
  await inspect(ana.page, 'thread');
  await press(ana.page, 'Close the thread');
  await inspect(ana.page, 'conversation');

  await press(ana.page, 'Edit');
  await fill(ana.page, { Message: 'Are we ready for Friday?' });
  await press(ana.page, 'Save');
  await see(ben.page, 'ready for Friday');
  await ana.page
    .getByRole('article')
    .filter({ hasText: 'is **only** text' })
    .getByRole('button', { name: 'Delete' })
    .click();
  await press(ana.page, 'Delete it');
  await seeNo(ben.page, markup);
});

test('a direct conversation is begun by keyboard alone, and earlier messages come a page at a time', async () => {
  const cy = await newPerson('Cy');
  const di = await newPerson('Di', cy);
  const { page } = cy;
  const tabTo = async (name: string) => {
    const label = () =>
      page.evaluate(() => {
        const { activeElement: at } = document;
        return at.ariaLabel ?? (at.closest('label') ?? at).textContent.trim();
      });
    for (let presses = 0; (await label()) !== name; presses++) {
      expect(presses, `Tab reaches ${name}`).toBeLessThan(60);
      await page.keyboard.press('Tab');
    }
  };
  await tabTo('Conversations');
  await page.keyboard.press('Enter');
  await see(page, 'Start talking');
  await tabTo('New conversation');
  await page.keyboard.press('Enter');
  await page.getByRole('checkbox', { name: 'Di' }).waitFor();
  await tabTo('Di');
  await page.keyboard.press('Space');
  await page.keyboard.press('Enter');
  await see(page, 'Nothing has been said yet');

  const [{ id, conversation_type }] = await di.read('/conversations');
  expect(conversation_type).toBe('direct');
  for (let count = 1; count <= 55; count++)
    await di.create(`/conversations/${id}/messages`, { content: `Line ${count}.` });
  await see(page, 'Line 55.');
  await page.reload();
  await press(page, 'Show earlier');
  await see(page, 'Line 1.');
  expect(await page.getByRole('article').count()).toBe(55);
});

test('among more people than a page holds, each is found, stays ticked and is named', async () => {
  const eve = await newPerson('Eve');
  const { page } = eve;
  const crowd = await atOnce(120, async (index) => {
    const name = `Person ${String(index).padStart(3, '0')}`;
    const user = await newUser(server);
    await user.create(`/invitations/${(await eve.create('/invitations')).token}/accept`);
    await user.ok('PATCH', '/me', { display_name: name });
    return user;
  });
  const agent = await eve.create('/agents', { name: 'Zed' });
  await follow(page, 'Conversations');
  await press(page, 'New conversation');
  await fill(page, { 'Zed (@zed)': true });
  await press(page, 'Show more');
  await fill(page, { 'Person 060': true, 'Find by name': 'son 119' });
  await seeNo(page, 'Person 000');
  await fill(page, { 'Person 119': true, 'Find by name': '%' });
  await see(page, 'Nobody has that name');
  await inspect(page, 'people-picker');
  await press(page, 'Start');
  await see(page, 'Nothing has been said yet');
  const [{ id }] = await eve.read('/conversations');
  const { members } = await eve.read(`/conversations/${id}`);
  expect(Object.fromEntries(members.map((each) => [each.id, each.member_type]))).toEqual({
    [eve.id]: 'user',
    [crowd[60].id]: 'user',
    [crowd[119].id]: 'user',
    [agent.id]: 'agent',
  });

  await crowd[119].create('/workspaces', { name: 'Last' });
  await follow(page, 'Audit log');
  await page.getByRole('row', { name: /workspace.*Person 119/ }).waitFor();
});
