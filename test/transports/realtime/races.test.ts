import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { newColleague, newConversation, newOwner, type Person } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile } from '../../support/server.ts';
import { connect, graphqlSocket } from '../../support/sockets.ts';

const first = await serverForFile();
const servers = [first, await serverForFile({}, first.database)];

/** Follows conversations by one transport, and goes on from its last cursors whenever it reconnects. */
function resumingReader(person: Person, ids: string[], transport: 'socket.io' | 'graphql') {
  const sessions: {
    close: () => unknown;
    events: () => { id: string; cursor: number; name: string }[];
  }[] = [];
  const eventsOf = (id: string) =>
    sessions.flatMap(({ events }) => events()).filter((event) => event.id === id);
  const cursorOf = (id: string) => eventsOf(id).at(-1)?.cursor ?? 0;

  async function reconnect(server: { url: string }) {
    const last = sessions.at(-1);
    if (last) {
      last.close();
      const final = last.events();
      last.events = () => final;
    }
    const cursors = ids.map(cursorOf);
    if (transport === 'graphql') {
      const socket = graphqlSocket(person.on(server));
      const runs = ids.map((id, index) =>
        socket.follow(id, cursors[index], 'id: conversationId cursor: eventCursor name'),
      );
      sessions.push({ close: socket.close, events: () => runs.flatMap((run) => run.events()) });
    } else {
      const { socket, events, emit } = await connect(person.on(server));
      const seen = () =>
        events().map((event) => ({
          id: event.conversation_id,
          cursor: event.event_cursor,
          name: event.name,
        }));
      sessions.push({ close: () => socket.close(), events: seen });
      await Promise.all(
        ids.map((id, index) =>
          emit('conversation:join', { conversationId: id, after: cursors[index] }),
        ),
      );
    }
  }
  return { reconnect, eventsOf };
}

const side = fc.nat(1);
const step = fc.record({
  kind: fc.constantFrom('post', 'post', 'edit', 'delete', 'refused'),
  server: side,
  conversation: side,
});
const scenario = fc.record({
  writers: fc.array(fc.array(step, { minLength: 5, maxLength: 15 }), {
    minLength: 2,
    maxLength: 4,
  }),
  reconnects: fc.array(fc.array(side, { minLength: 1, maxLength: 5 }), {
    minLength: 6,
    maxLength: 6,
  }),
  removeAfter: fc.nat(4),
});

test('among racing writers, disconnects and replays, each reader gets exactly its events, once each, in order', async () => {
  await fc.assert(
    fc.asyncProperty(scenario, async ({ writers, reconnects, removeAfter }) => {
      const owner = await newOwner(first);
      const [inBoth, inOne, removed] = await atOnce(3, () => newColleague(owner));
      const ids = [
        (await newConversation(owner, [inBoth, inOne, removed])).id,
        (await newConversation(owner, [inBoth])).id,
      ];
      const readers = [inBoth, inOne, removed].flatMap((person) => [
        resumingReader(person, ids, 'socket.io'),
        resumingReader(person, ids, 'graphql'),
      ]);

      const changes = [0, 0];
      const writing = writers.map(async (steps, writer) => {
        const mine = [[], []];
        for (const [index, { kind, server, conversation }] of steps.entries()) {
          const author = owner.on(servers[server]);
          const message = { channel_id: ids[conversation], content: `${writer} ${index}` };
          const own = mine[conversation];
          if (writer === 0 && index === removeAfter)
            await author.ok('DELETE', `/conversations/${ids[0]}/members/${removed.id}`);
          if (kind === 'refused')
            await author.post('/messages', { ...message, parent_message_id: owner.id });
          else if (kind === 'post' || own.length === 0)
            own.push(await author.create('/messages', message));
          else if (kind === 'edit') await author.ok('PATCH', `/messages/${own[0].id}`, message);
          else await author.ok('DELETE', `/messages/${own.pop().id}`);
          if (kind !== 'refused') changes[conversation]++;
        }
      });
      const reading = readers.map(async (reader, index) => {
        for (const server of reconnects[index]) {
          await reader.reconnect(servers[server]);
          await owner.read('/me');
        }
      });
      await Promise.all([...writing, ...reading]);

      const logOf = (id: string) =>
        first.database.query(
          'select stream_id as id, number as cursor, name from lvng.events where stream_id = $1 order by number',
          [id],
        );
      const logs = [await logOf(ids[0]), await logOf(ids[1])];
      // Besides the messages: four who joined and one who left, and two who joined.
      expect(logs.map((log) => log.map(({ cursor }) => cursor))).toEqual(
        [changes[0] + 5, changes[1] + 2].map((length) =>
          Array.from({ length }, (_, index) => index + 1),
        ),
      );
      const expected = [logs, logs, [logs[0], []], [logs[0], []]];
      await eventually(() =>
        expect(readers.slice(0, 4).map(({ eventsOf }) => ids.map(eventsOf))).toEqual(expected),
      );

      const beforeRemoval = logs[0].slice(
        0,
        logs[0].findIndex(({ name }) => name === 'member.left'),
      );
      for (const { eventsOf } of readers.slice(4)) {
        expect(ids.map(eventsOf)).toEqual([beforeRemoval.slice(0, eventsOf(ids[0]).length), []]);
      }
    }),
    { seed: 3, numRuns: 12, endOnFailure: true },
  );
});
