import cluster from 'node:cluster';
import { fileURLToPath } from 'node:url';
import type { Answer, Request } from './protocol.ts';

const MAIN = fileURLToPath(new URL(`child-main${import.meta.url.slice(-3)}`, import.meta.url));

/** A process that `lvng dev` has started. They share the port, so it stays open from one to the next. */
export class Child {
  readonly exited: Promise<void>;
  readonly #worker;
  readonly #loaded: Promise<Answer>;

  constructor() {
    cluster.setupPrimary({ exec: MAIN, args: [] });
    this.#worker = cluster.fork();
    // A message to a process that has just ended fails, and `exited` tells of that.
    this.#worker.on('error', () => {});
    this.exited = new Promise((resolve) => this.#worker.once('exit', () => resolve()));
    this.#loaded = this.#nextAnswer();
  }

  async ask(request: Request): Promise<Answer> {
    await this.#loaded;
    const answer = this.#nextAnswer();
    this.#worker.send(request);
    return answer;
  }

  kill(): Promise<void> {
    this.#worker.process.kill('SIGKILL');
    return this.exited;
  }

  #nextAnswer(): Promise<Answer> {
    return Promise.race([
      new Promise<Answer>((resolve) => this.#worker.once('message', resolve)),
      this.exited.then(() => ({ failure: "The app's process has ended. Its output says why." })),
    ]);
  }
}
