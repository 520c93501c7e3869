import type { Cluster } from './cluster.ts';
import type { Effect, startReceiver } from './receiver.ts';
import { STEPS, type Tenant } from './tenant.ts';

type Receiver = Awaited<ReturnType<typeof startReceiver>>;

const count = <Item>(items: Item[], test: (item: Item) => unknown) => items.filter(test).length;
const extra = (items: unknown[]) => items.length - new Set(items).size;

/** A step may be called again, with its key, until it is saved. It was saved if a later step was called. */
export function repeatsOfFinishedSteps(effects: Effect[], finishedAt: (step: string) => number) {
  return effects.filter(
    ({ step, key, at }, index) =>
      at > finishedAt(step) ||
      effects
        .slice(0, index)
        .some((earlier) =>
          earlier.step === step
            ? earlier.key !== key
            : STEPS.indexOf(earlier.step) > STEPS.indexOf(step),
        ),
  ).length;
}

/** Every message that should exist, once: those that were acknowledged, and one of each run. */
export const textsOf = ({ messages, runs }: Tenant) => [
  ...messages,
  ...runs.map(({ label }) => `Charged ${label}`),
];

/** Compares what clients were told with what the receiver, the followers and the database have. */
export async function judge(cluster: Cluster, receiver: Receiver, tenants: Tenant[]) {
  const runs = [];
  for (const { call, orders, runs: acknowledged } of tenants) {
    for (const { id, label } of acknowledged) {
      const { run } = await call(`${orders}/runs/${id}`).catch(() => ({}));
      runs.push({ ...run, effects: receiver.effects.get(label) ?? [] });
    }
  }
  const storedLabels = await cluster.query(
    "select inputs ->> 'label' as label from lvng.workflow_runs where source = 'api'",
  );
  const stored = (await cluster.query('select content from lvng.messages')).map(
    ({ content }) => content,
  );
  const storedOnce = new Set(stored);
  const texts = tenants.flatMap(textsOf);

  const firings = await cluster.query(`
    select source_id, array_agg(extract(epoch from source_key::timestamptz)::int / 60) as minutes
    from lvng.workflow_runs where source = 'schedule' group by 1`);
  const schedules = tenants
    .flatMap((tenant) => tenant.schedules)
    .map(({ id, label }) => {
      const minutes = firings.find(({ source_id }) => source_id === id)?.minutes ?? [];
      const due = minutes.length > 0 ? Math.max(...minutes) - Math.min(...minutes) + 1 : 1;
      return { due, fired: new Set(receiver.effects.get(label)?.map(({ key }) => key)).size };
    });

  const followers = tenants.flatMap((tenant) =>
    tenant.followers.map(({ events }) => {
      const heard = new Set(events.map(({ content }) => content));
      return { events, missed: count(textsOf(tenant), (text) => !heard.has(text)) };
    }),
  );
  const sum = <Item>(items: Item[], measure: (item: Item) => number) =>
    items.reduce((total, item) => total + measure(item), 0);
  const finishOf = (run) => (step: string) =>
    Date.parse(run.node_trace?.find(({ node_id }) => node_id === step)?.finished_at);

  return {
    work: {
      'runs acknowledged': runs.length,
      'messages, of clients and runs': texts.length,
      'effects of steps': sum(runs, ({ effects }) => effects.length),
      'interrupted steps called again with their key': sum(runs, ({ effects }) =>
        extra(effects.map(({ key }) => key)),
      ),
      'schedule firings': sum(schedules, ({ fired }) => fired),
      'events at followers': sum(followers, ({ events }) => events.length),
      'webhooks sent again': sum([...receiver.deliveries.values()], (times) => times - 1),
    },
    faults: {
      'acknowledged writes lost':
        count(runs, ({ id }) => !id) + count(texts, (text) => !storedOnce.has(text)),
      'writes made twice': extra(stored) + extra(storedLabels.map(({ label }) => label)),
      'runs not completed': count(runs, ({ status }) => status !== 'completed'),
      'steps with no effect': sum(runs, ({ effects }) =>
        count(STEPS, (name) => !effects.some(({ step }) => step === name)),
      ),
      'finished steps repeated': sum(runs, (run) =>
        repeatsOfFinishedSteps(run.effects, finishOf(run)),
      ),
      'schedules fired twice': sum(schedules, ({ due, fired }) => Math.max(fired - due, 0)),
      'schedule times missed': sum(schedules, ({ due, fired }) => Math.max(due - fired, 0)),
      'events missed by a follower': sum(followers, ({ missed }) => missed),
      'events repeated or out of order': sum(
        followers,
        ({ events }) =>
          events.filter(({ event_cursor }, index) => event_cursor !== index + 1).length,
      ),
      'webhooks never delivered': count(texts, (text) => !receiver.deliveries.has(text)),
      'servers that ended by themselves': cluster.unaskedExits(),
    },
    runSeconds: runs.map(
      (run) => (Date.parse(run.finished_at) - Date.parse(run.started_at)) / 1000,
    ),
  };
}
