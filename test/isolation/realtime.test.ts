// Subscriptions are found by introspection, so a new one is tested by existing.
import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { dataOf } from '../support/graphql.ts';
import { newKey } from '../support/people.ts';
import { serverForFile } from '../support/server.ts';
import { connect, graphqlSocket } from '../support/sockets.ts';
import { buildWorld, directAndPooled, tracesIn } from './world.ts';

const server = await serverForFile();
const onBoth = await directAndPooled(server);
const world = await buildWorld(server);
const { victim } = world;
const intruders = onBoth(
  world.stranger,
  await newKey(world.stranger, { kind: 'service', scopes: ['admin'] }),
  world.outsider,
);

/** The sample row that an argument such as `conversationId` names. */
function sampleId(argument: string) {
  const id = argument === 'runId' ? victim.failedRunId : victim.ids[argument.replace(/Id$/, 's')];
  if (!id) throw new Error(`The world has no sample row for ${argument}`);
  return id;
}

const { __schema } = await dataOf(
  victim.owner,
  '{ __schema { subscriptionType { fields { name args { name } } } } }',
);

test.each<{ name: string; args: { name: string }[] }>(__schema.subscriptionType.fields)(
  'Subscription.$name is to others as if the row were unknown',
  async ({ name, args: [{ name: argument }] }) => {
    const open = (client, id: string) =>
      graphqlSocket(client).subscribe(
        `subscription { ${name}(${argument}: "${id}", after: 0) { data } }`,
      );
    const own = await open(victim.owner, sampleId(argument)).awaitResults(1);
    expect(tracesIn(JSON.stringify(own), victim.traces)).not.toEqual([]);

    for (const intruder of intruders) {
      for (const run of [open(intruder, sampleId(argument)), open(intruder, randomUUID())]) {
        expect(await run.awaitFailure()).toMatchObject([{ extensions: { code: 'NOT_FOUND' } }]);
        expect(run.results).toEqual([]);
      }
    }
  },
);

test('and so is every join of Socket.io', async () => {
  const own = await connect(victim.owner);
  const joins: string[] = (await own.emit('help')).message.match(/\w+(?=:join)/g);
  expect(joins).toContain('channel');

  for (const kind of joins) {
    const join = (socket: typeof own, id: string) =>
      socket.emit(`${kind}:join`, { [`${kind}Id`]: id, after: 0 });
    expect(await join(own, sampleId(`${kind}Id`))).toMatchObject({ success: true });
    for (const intruder of intruders) {
      const socket = await connect(intruder);
      const refusal = await join(socket, sampleId(`${kind}Id`));
      expect(refusal).toEqual({ ...(await join(socket, randomUUID())), code: 'NOT_FOUND' });
      expect(socket.events()).toEqual([]);
    }
  }
});
