import { setImmediate } from 'node:timers/promises';

interface Waiting<Item, Result> extends PromiseWithResolvers<Result> {
  item: Item;
}

/**
 * Does the items of one key together: those that come while a batch is under way make the next.
 * `work` gives a result for each, and does all or nothing. `shareOf` is how much of a batch an item fills.
 */
export function createBatcher<Item, Result>(
  work: (items: [Item, ...Item[]]) => Promise<Result[]>,
  shareOf: (item: Item) => number = () => 0,
): (key: string, item: Item) => Promise<Result> {
  const queues = new Map<string, Waiting<Item, Result>[]>();

  async function settle(batch: Waiting<Item, Result>[]): Promise<void> {
    try {
      const results = await work(batch.map(({ item }) => item) as [Item, ...Item[]]);
      for (const [index, { resolve }] of batch.entries()) resolve(results[index] as Result);
    } catch (error) {
      // Alone, each finds out whether the failure is its own.
      if (batch.length > 1) await Promise.all(batch.map((each) => settle([each])));
      else batch[0]?.reject(error);
    }
  }

  async function drain(key: string, queue: Waiting<Item, Result>[]): Promise<void> {
    await setImmediate();
    while (queue.length > 0) {
      let filled = 0;
      const last = queue.findIndex(({ item }) => (filled += shareOf(item)) >= 1);
      await settle(queue.splice(0, last + 1 || queue.length));
      // Those that were just answered may have their next item ready.
      await setImmediate();
    }
    queues.delete(key);
  }

  return (key, item) => {
    const waiting = { item, ...Promise.withResolvers<Result>() };
    const queue = queues.get(key);
    if (queue) queue.push(waiting);
    else void drain(key, queues.set(key, [waiting]).get(key) ?? []);
    return waiting.promise;
  };
}
