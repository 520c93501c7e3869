// Serves each saved version of an app in a process of its own, so no module, timer or connection of
// the old code lives on. The next process is started ahead, which takes its loading out of the wait.
// Invariant: a process leaves only once its successor serves, so a mistake changes nothing.
import type { Logger } from '../../core/logger.ts';
import { StartupError } from '../../core/startup-error.ts';
import { Child } from './child.ts';
import type { Answer, DevOrders } from './protocol.ts';
import { Saves } from './saves.ts';

/** Code that is still loading after this long gives way to the next save. */
const STUCK_AFTER_MS = 10_000;

interface ReloaderOptions {
  folder: string;
  logger: Logger;
  /** Asked before each reload, since .env may have changed. */
  orders: () => Promise<DevOrders>;
  announce: (url: string) => void;
}

export class Reloader {
  readonly #options: ReloaderOptions;
  /** What happens to a save is shown at any log level. */
  readonly #output: Logger;
  readonly #saves: Saves;
  readonly #children = new Set<Child>();
  #next: Child;
  #serving: Child | undefined;
  #generating: Child | undefined;
  #url: string | undefined;
  #isStopping = false;

  constructor(options: ReloaderOptions) {
    this.#options = options;
    this.#output = options.logger.child({}, { level: 'info' });
    this.#saves = new Saves(options.folder, this.#output);
    this.#next = this.#fork();
  }

  /** Goes on until `stop`. It rejects only when no server could ever start. */
  async run(): Promise<void> {
    await this.#saves.ready();
    while (!this.#isStopping) {
      await this.#reload();
      await this.#saves.take();
    }
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    const serving = this.#serving;
    await Promise.all([
      this.#saves.close(),
      serving?.ask({ task: 'leave' }).then(() => serving.exited),
      ...[...this.#children].filter((child) => child !== serving).map((child) => child.kill()),
    ]);
  }

  #fork(): Child {
    const child = new Child();
    this.#children.add(child);
    void child.exited.then(() => {
      this.#children.delete(child);
      if (child !== this.#serving || this.#isStopping) return;
      this.#serving = undefined;
      this.#output.error("The app's process has ended. Mend what it printed, and save.");
    });
    return child;
  }

  async #reload(): Promise<void> {
    const startedAt = performance.now();
    void this.#generating?.kill();
    this.#generating = undefined;
    let orders: DevOrders;
    try {
      orders = await this.#options.orders();
    } catch (error) {
      if (!(error instanceof StartupError)) throw error;
      return this.#report({ failure: error.message });
    }

    this.#saves.isAnyCodeWanted = true;
    const child = this.#next;
    const answer = await this.#serveIn(child, orders);
    if (this.#isStopping) return;
    this.#next = this.#fork();
    this.#saves.addImported(answer.imported ?? []);
    this.#saves.isAnyCodeWanted = !answer.url;
    if (answer.rebuiltBecause) {
      this.#output.warn(
        `Rebuilt the app's schemas, because ${answer.rebuiltBecause}. Its tables are empty now; accounts and keys are kept.`,
      );
    }
    if (!answer.url) {
      void child.kill();
      if (answer.isOfServer && !this.#url) throw new StartupError(answer.failure);
      return this.#report(answer);
    }

    const previous = this.#serving;
    this.#serving = child;
    await previous?.ask({ task: 'leave' });
    if (answer.url !== this.#url) this.#options.announce((this.#url = answer.url));
    else this.#output.info(`Reloaded in ${((performance.now() - startedAt) / 1000).toFixed(1)} s`);
    void this.#generate(orders);
  }

  async #serveIn(child: Child, orders: DevOrders): Promise<Answer> {
    let hasAnswered = false;
    const watchdog = setTimeout(
      () => void this.#saves.pending().then(() => (hasAnswered ? undefined : child.kill())),
      STUCK_AFTER_MS,
    );
    const answer = await child.ask({ task: 'serve', folder: this.#options.folder, orders });
    hasAnswered = true;
    clearTimeout(watchdog);
    return answer;
  }

  /** In a process of its own, because for a large app it takes seconds. */
  async #generate(orders: DevOrders): Promise<void> {
    if (this.#isStopping) return;
    const child = (this.#generating = this.#fork());
    const { folder } = this.#options;
    const { written = [], failure } = await child.ask({ task: 'generate', folder, orders });
    void child.kill();
    if (child !== this.#generating || this.#isStopping) return;
    if (failure) this.#output.error(`generated/ was not rewritten. ${failure}`);
    else if (written.length > 0) this.#output.info(`Wrote ${written.join(', ')}`);
  }

  #report({ failure }: Answer): void {
    const state = this.#serving ? 'The last good state keeps serving.' : 'Mend it, and save.';
    this.#output.error(`${failure}\n${state}`);
  }
}
