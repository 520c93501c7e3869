// The test's side of `host-main.ts`. It may run on a Node.js as old as 20.
import { fork, type ChildProcess } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Question, Reply } from './protocol.ts';

const MAIN = fileURLToPath(new URL(`host-main${import.meta.url.slice(-3)}`, import.meta.url));
const NEEDED_NODE = 24;

function nodeProgram(): string {
  if (Number.parseInt(process.versions.node, 10) >= NEEDED_NODE) return process.execPath;
  const manifest = createRequire(import.meta.url).resolve('node/package.json');
  return path.join(path.dirname(manifest), 'bin/node');
}

export class Host {
  readonly #child: ChildProcess;
  readonly #exited: Promise<unknown>;
  readonly #waiting = new Map<number, (reply: Partial<Reply>) => void>();
  #lastId = 0;

  constructor() {
    // Standard output is the test runner's, so what the app prints goes to standard error.
    this.#child = fork(MAIN, { execPath: nodeProgram(), execArgv: [], stdio: [0, 2, 2, 'ipc'] });
    this.#child.on('message', (reply: Reply) => this.#waiting.get(reply.id)?.(reply));
    this.#exited = new Promise((resolve) => this.#child.on('exit', resolve).on('error', resolve));
  }

  async ask(question: Question): Promise<Partial<Reply>> {
    const id = ++this.#lastId;
    const replied = new Promise<Partial<Reply>>((resolve) => this.#waiting.set(id, resolve));
    const ended = this.#exited.then(() => ({ failure: "The app's process has ended" }));
    this.#holdOpen(true);
    if (this.#child.connected) this.#child.send({ id, ...question });
    const reply = await Promise.race([replied, ended]);
    this.#waiting.delete(id);
    this.#holdOpen(this.#waiting.size > 0);
    if (reply.failure) throw new Error(reply.failure);
    return reply;
  }

  async stop(): Promise<void> {
    this.#child.ref();
    if (this.#child.connected) this.#child.disconnect();
    await this.#exited;
  }

  /** A test file that forgets to stop its app still ends. */
  #holdOpen(isHeld: boolean): void {
    for (const handle of [this.#child, this.#child.channel]) handle?.[isHeld ? 'ref' : 'unref']();
  }
}
