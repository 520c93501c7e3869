/**
 * Shares a capacity among customers. A customer gets more only while it holds less than is free:
 * the greediest stops at half, the next at a quarter, and so on.
 */
export class FairSemaphore {
  readonly capacity: number;
  readonly #held = new Map<string, number>();
  taken = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  /** Returns a function that releases the amount, or nothing when this owner may have no more. */
  take(owner: string, amount = 1): (() => void) | undefined {
    if ((this.#held.get(owner) ?? 0) >= this.capacity - this.taken) return undefined;
    this.#change(owner, amount);
    return () => this.#change(owner, -amount);
  }

  #change(owner: string, by: number): void {
    const held = (this.#held.get(owner) ?? 0) + by;
    if (held > 0) this.#held.set(owner, held);
    else this.#held.delete(owner);
    this.taken += by;
  }
}
