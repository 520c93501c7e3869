import { expect, test } from 'vitest';
import { platformsForFile } from '../integrations/doubles.ts';
import { connected, PLATFORMS } from '../integrations/scene.ts';
import { newColleague, newKey, newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';
import { actionNode, run } from './scene.ts';

const platforms = await platformsForFile();
const server = await serverForFile(platforms.settings);

test.each(PLATFORMS)(
  "%s.post_message posts from a member's workflow and from a key, once it is connected",
  async (platform) => {
    const owner = await newOwner(server);
    const action = `${platform}.post_message`;
    const key = await newKey(owner, { scopes: ['actions:execute'] });
    const args = { channel: '#general', message: 'Direct' };
    expect((await run(key, action, args)).body.code).toBe('NOT_CONNECTED');

    const { bot } = await connected(owner, platforms, platform);
    expect(await owner.read(`/actions?provider=${platform}`)).toMatchObject([{ connected: true }]);
    const node = actionNode(
      action,
      { ...args, message: '{{total}}' },
      { retry: { attempts: 2, delay_seconds: 0.01 } },
    );
    const flow = await newWorkflow(await newColleague(owner), [node]);
    expect(flow.warnings).toEqual([]);
    bot.fail(/postMessage|messages$|activities$/, [502], 1);
    expect(await flow.run({ total: 42 })).toMatchObject({
      status: 'completed',
      outputs: { message_ids: [expect.any(String)] },
      node_trace: [{ attempts: 2 }],
    });
    expect((await run(key, action, args)).status).toBe(200);
    expect(bot.texts()).toEqual(['42', 'Direct']);
    expect((await run(key, action, { ...args, channel: '#none' })).body).toMatchObject({
      code: 'ACTION_FAILED',
      message: expect.stringContaining('#none'),
    });
  },
);

test('substituted text mentions nobody on Slack', async () => {
  const { owner, bot } = await connected(await newOwner(server), platforms, 'slack');
  const flow = await newWorkflow(owner, [
    actionNode('slack.post_message', { channel: 'C1', message: 'From {{name}}' }),
  ]);
  await flow.run({ name: '<!channel> & co' });
  expect(bot.texts()).toEqual(['From &lt;!channel&gt; &amp; co']);
});
