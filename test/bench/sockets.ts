import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { io } from 'socket.io-client';
import { call, tokenFor } from './calls.ts';
import { LVNG_START, percentile, type Stage } from './stage.ts';

const CONVERSATIONS = 100;
const SOCKETS_EACH = 10;
const MESSAGES_A_SECOND = 100;
const WARM_UP_SECONDS = 3;
const SECONDS = 30;
const TARGET_MS = 50;

/** A tenant of its own, in which each socket is another user. */
async function newConversation(url: string) {
  const customerId = randomUUID();
  const [owner, ...member_ids] = Array.from({ length: SOCKETS_EACH }, () => randomUUID());
  const tokens = await Promise.all([owner, ...member_ids].map((id) => tokenFor(id, customerId)));
  for (const token of tokens) await call(url, token, '/me');
  const { id } = await call(url, tokens[0], '/conversations', {
    conversation_type: 'group',
    member_ids,
  });
  return { id, tokens };
}

export async function benchSockets(stage: Stage) {
  const socketCount = CONVERSATIONS * SOCKETS_EACH;
  console.log(
    `\nRealtime: ${socketCount} sockets in ${CONVERSATIONS} conversations, ${MESSAGES_A_SECOND} messages a second`,
  );
  const { url, memory } = await stage.start(LVNG_START);
  const conversations = [];
  for (let count = 0; count < CONVERSATIONS; count++)
    conversations.push(await newConversation(url));
  await stage.query('analyze');

  // From the row's own time, which Postgres takes before it commits: so the commit is counted too.
  const delays: number[] = [];
  let received = 0;
  let outOfOrder = 0;
  const sockets = [];
  const before = await memory();
  for (const { id, tokens } of conversations) {
    const joins = tokens.map(async (token) => {
      const socket = io(url, { auth: { token }, transports: ['websocket'], forceNew: true });
      sockets.push(socket);
      let { event_cursor: last } = await socket.emitWithAck('conversation:join', {
        conversationId: id,
      });
      socket.on('message.created', ({ event_cursor, created_at, metadata }) => {
        received++;
        if (event_cursor !== ++last) outOfOrder++;
        if (metadata.isMeasured) delays.push(Date.now() - Date.parse(created_at));
      });
    });
    await Promise.all(joins);
  }
  const after = await memory();

  const posts = [];
  const startedAt = performance.now();
  for (let index = 0; index < (WARM_UP_SECONDS + SECONDS) * MESSAGES_A_SECOND; index++) {
    await sleep(Math.max(startedAt + (index * 1000) / MESSAGES_A_SECOND - performance.now(), 0));
    const { id, tokens } = conversations[index % CONVERSATIONS];
    const metadata = { isMeasured: index >= WARM_UP_SECONDS * MESSAGES_A_SECOND };
    posts.push(
      call(url, tokens[0], '/messages', { channel_id: id, content: 'x'.repeat(200), metadata }),
    );
  }
  await Promise.all(posts);
  const expected = posts.length * SOCKETS_EACH;
  for (let waits = 0; received < expected && waits < 100; waits++) await sleep(100);
  for (const socket of sockets) socket.close();

  const [median, p99] = [0.5, 0.99].map((share) => percentile(delays, share));
  const each = (kind: 'heapUsed' | 'rss') =>
    Math.round((after[kind] - before[kind]) / socketCount / 1024);
  console.log(
    `  Commit to receipt: median ${median} ms, p99 ${p99} ms, worst ${percentile(delays, 1)} ms; the target is under ${TARGET_MS}`,
  );
  console.log(`  ${expected - received} of ${expected} lost, ${outOfOrder} out of order`);
  console.log(
    `  A joined socket costs ${each('heapUsed')} KB of heap and ${each('rss')} KB of resident memory`,
  );
  return p99 < TARGET_MS && received === expected && outOfOrder === 0;
}
