import { createInterface, type Interface } from 'node:readline';
import { Writable } from 'node:stream';
import { UsageError } from '../command.ts';

/** Asks on standard error. Off a terminal, each answer is the next line of standard input. */
export class Questions {
  #isEchoing = true;
  readonly #lines: AsyncIterator<string, undefined>;
  readonly #reader: Interface;

  constructor() {
    const output = new Writable({
      write: (chunk: Buffer, _encoding, done) => {
        if (this.#isEchoing) process.stderr.write(chunk);
        done();
      },
    });
    this.#reader = createInterface({
      input: process.stdin,
      output,
      terminal: process.stdin.isTTY,
      historySize: 0,
    });
    this.#reader.on('SIGINT', () => process.exit(130));
    this.#lines = this.#reader[Symbol.asyncIterator]();
  }

  async ask(label: string, { isSecret = false } = {}): Promise<string> {
    this.#reader.setPrompt(`${label}: `);
    if (process.stdin.isTTY) this.#reader.prompt();
    this.#isEchoing = !isSecret;
    const { value } = await this.#lines.next();
    this.#isEchoing = true;
    if (isSecret && process.stdin.isTTY) process.stderr.write('\n');
    if (value === undefined) throw new UsageError(`Standard input ended before "${label}".`);
    return value.replace(/^\uFEFF/, '');
  }

  close(): void {
    this.#reader.close();
  }
}
