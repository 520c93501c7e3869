import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { io } from 'socket.io-client';
import { tokenFor } from '../bench/calls.ts';

export type Tenant = Awaited<ReturnType<typeof newTenant>>;

export const STEPS = ['reserve', 'charge', 'ship'];
const SCHEDULES = 4;

/** As a careful client calls: on either server, and again with the same key until it has an answer. */
function callerOf(urls: string[], token: string) {
  let turn = 0;
  return async (path: string, body?: object) => {
    const headers = { authorization: `Bearer ${token}`, 'idempotency-key': randomUUID() };
    for (;;) {
      const answer = await fetch(`${urls[turn++ % urls.length]}/api/v2${path}`, {
        method: body ? 'POST' : 'GET',
        headers,
        body: JSON.stringify(body),
      })
        .then(async (response) => ({ status: response.status, body: await response.json() }))
        .catch(() => undefined);
      if (answer?.status < 300) return answer.body;
      if (answer && answer.status !== 503) throw new Error(`${path}: ${JSON.stringify(answer)}`);
      await sleep(200);
    }
  };
}

/** Follows a channel as the manual says: after each reconnect, from the last cursor. */
function follow(url: string, token: string, channelId: string) {
  const events = [];
  const socket = io(url, {
    auth: { token },
    transports: ['websocket'],
    forceNew: true,
    reconnectionDelayMax: 1000,
  });
  const join = () =>
    socket.emit(
      'channel:join',
      { channelId, after: events.at(-1)?.event_cursor ?? 0 },
      (answer) => {
        if (!answer.success) setTimeout(join, 500);
      },
    );
  socket.on('connected', join);
  socket.onAny((_name, event) => event.event_cursor && events.push(event));
  return { events, close: () => socket.close() };
}

export async function newTenant(urls: string[], receiverUrl: string) {
  const token = await tokenFor(randomUUID(), randomUUID());
  const call = callerOf(urls, token);
  const effect = (id: string, label = '{{label}}') => ({
    id,
    type: 'http',
    config: { method: 'POST', url: `${receiverUrl}/${id}/${label}`, body: {} },
  });
  const save = async (name: string, nodes: object[]) =>
    `/workflows/${(await call('/workflows', { name, definition: { nodes } })).workflow.id}`;

  const { channel } = await call('/channels', { name: 'orders' });
  await call('/developer/webhooks', { url: `${receiverUrl}/webhook`, events: ['message.created'] });
  const [reserve, charge, ship] = STEPS.map((step) => effect(step));
  const orders = await save('Orders', [
    reserve,
    charge,
    {
      id: 'announce',
      type: 'integration',
      action: 'conversation.post_message',
      config: { conversation_id: channel.id, message: 'Charged {{label}}' },
    },
    { id: 'pause', type: 'wait', config: { seconds: 1 } },
    ship,
  ]);
  const ticks = await save('Ticks', [effect('tick')]);
  const schedules = [];
  for (let count = 0; count < SCHEDULES; count++) {
    const label = randomUUID();
    const fields = {
      cron_expression: '* * * * *',
      missed_execution_policy: 'queue',
      inputs: { label },
    };
    schedules.push({ label, id: (await call(`${ticks}/schedules`, fields)).schedule.id });
  }

  return {
    call,
    orders,
    schedules,
    followers: urls.map((url) => follow(url, token, channel.id)),
    /** What was acknowledged. */
    runs: [] as { id: string; label: string }[],
    messages: [] as string[],
    async startRun(label: string) {
      const { run } = await call(`${orders}/execute`, { inputs: { label } });
      this.runs.push({ id: run.id, label });
    },
    async post(content: string) {
      await call('/messages', { channel_id: channel.id, content });
      this.messages.push(content);
    },
  };
}
