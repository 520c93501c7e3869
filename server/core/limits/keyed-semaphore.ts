interface Usage {
  taken: number;
  waiting: Set<{ weight: number; start: () => void }>;
}

/**
 * Limits the total weight of the work that runs under each key. Work that does not fit waits, and
 * lighter work that fits passes it.
 */
export class KeyedSemaphore {
  readonly #capacity: number;
  readonly #usages = new Map<string, Usage>();

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** `weight` is above 0, and at most the capacity. */
  async run<Result>(key: string, weight: number, work: () => Promise<Result>): Promise<Result> {
    const usage = this.#usages.get(key) ?? { taken: 0, waiting: new Set() };
    this.#usages.set(key, usage);
    await new Promise<void>((start) => {
      usage.waiting.add({ weight, start });
      this.#admit(usage);
    });
    try {
      return await work();
    } finally {
      usage.taken -= weight;
      this.#admit(usage);
      if (usage.taken === 0) this.#usages.delete(key);
    }
  }

  #admit(usage: Usage): void {
    for (const waiter of usage.waiting) {
      if (usage.taken + waiter.weight > this.#capacity) continue;
      usage.waiting.delete(waiter);
      usage.taken += waiter.weight;
      waiter.start();
    }
  }
}
