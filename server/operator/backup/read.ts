import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { StartupError } from '../../core/startup-error.ts';
import {
  DIGEST_PREFIX,
  END_OF_ROWS,
  FORMAT_VERSION,
  headingOf,
  MAGIC,
  manifestSchema,
  type Manifest,
  type Table,
} from './format.ts';

const NEWLINE = 0x0a;
const CHUNK_BYTES = 1024 * 1024;
const MAX_LINE_BYTES = 256 * 1024 * 1024;

/** A browser or a mail program may have unpacked it on the way. */
async function openUnpacked(file: string): Promise<Readable> {
  const handle = await open(file);
  try {
    const { buffer } = await handle.read(Buffer.alloc(2), 0, 2, 0);
    const bytes = handle.createReadStream({ start: 0, highWaterMark: CHUNK_BYTES });
    const isPacked = buffer.equals(Buffer.of(0x1f, 0x8b));
    // A failure reaches whoever reads the last stream.
    return isPacked ? pipeline(bytes, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : bytes;
  } catch (error) {
    await handle.close();
    throw error;
  }
}

/** Reads a backup from front to back: `manifest`, `rows` for each of its tables, then `end`. */
export class BackupReader {
  readonly #file: string;
  readonly #chunks: AsyncIterator<Buffer, undefined>;
  readonly #hash = createHash('sha256');
  #unread: Buffer = Buffer.alloc(0);

  static async read<Result>(
    file: string,
    work: (reader: BackupReader) => Promise<Result>,
  ): Promise<Result> {
    const source = await openUnpacked(file).catch(({ code }: NodeJS.ErrnoException) => {
      throw new StartupError(`Cannot read ${file} (${code}). Name a file that lvng backup wrote.`);
    });
    try {
      return await work(new BackupReader(file, source));
    } finally {
      source.destroy();
    }
  }

  private constructor(file: string, source: Readable) {
    this.#file = file;
    this.#chunks = source[Symbol.asyncIterator]();
  }

  async manifest(): Promise<Manifest> {
    while (this.#unread.length < MAGIC.length && (await this.#readMore()));
    if (this.#take(MAGIC.length).toString() !== MAGIC)
      throw new StartupError(`${this.#file} is not a backup, or not as lvng backup wrote it.`);
    const version = /^(\d{1,9})\n$/.exec(await this.#line())?.[1];
    if (!version) throw this.#damaged('its first line was changed');
    if (Number(version) > FORMAT_VERSION)
      throw new StartupError(
        `${this.#file} has format ${version}, which a newer release wrote. Upgrade lvng.`,
      );
    const line = await this.#line();
    try {
      return manifestSchema.parse(JSON.parse(line));
    } catch {
      throw this.#damaged('its manifest is unreadable');
    }
  }

  /** Whole lines of COPY's text format, many at a time. */
  async *rows(table: Table): AsyncGenerator<Buffer> {
    if ((await this.#line()) !== headingOf(table)) throw this.#damaged(`${table.name} is missing`);
    for (;;) {
      await this.#readToNewline();
      if (this.#unread.subarray(0, END_OF_ROWS.length).toString() === END_OF_ROWS) break;
      const last = this.#unread.indexOf(`\n${END_OF_ROWS}`);
      yield this.#take((last >= 0 ? last : this.#unread.lastIndexOf(NEWLINE)) + 1);
    }
    this.#take(END_OF_ROWS.length);
  }

  async skip(table: Table): Promise<void> {
    const rows = this.rows(table);
    while (!(await rows.next()).done);
  }

  async end(): Promise<void> {
    const expected = `${DIGEST_PREFIX}${this.#hash.copy().digest('hex')}\n`;
    if ((await this.#line()) !== expected) throw this.#damaged('its checksum does not match');
    if (this.#unread.length > 0 || (await this.#readMore()))
      throw this.#damaged('something follows its end');
  }

  #damaged(how: string): StartupError {
    return new StartupError(
      `${this.#file} is damaged: ${how}. Nothing was restored. Use another copy.`,
    );
  }

  async #readMore(): Promise<boolean> {
    const { value } = await this.#chunks.next().catch((error: Error) => {
      throw this.#damaged(error.message);
    });
    if (value) this.#unread = Buffer.concat([this.#unread, value]);
    return value !== undefined;
  }

  async #readToNewline(): Promise<void> {
    while (!this.#unread.includes(NEWLINE)) {
      if (this.#unread.length > MAX_LINE_BYTES) throw this.#damaged('a line is longer than 256 MB');
      if (!(await this.#readMore())) throw this.#damaged('it ends too early');
    }
  }

  async #line(): Promise<string> {
    await this.#readToNewline();
    return this.#take(this.#unread.indexOf(NEWLINE) + 1).toString();
  }

  #take(length: number): Buffer {
    const taken = this.#unread.subarray(0, length);
    this.#unread = this.#unread.subarray(length);
    this.#hash.update(taken);
    return taken;
  }
}

/** Reads all of it, so that nothing is written on the word of a damaged file. */
export function verifyBackup(file: string): Promise<Manifest> {
  return BackupReader.read(file, async (reader) => {
    const manifest = await reader.manifest();
    for (const table of manifest.tables) await reader.skip(table);
    await reader.end();
    return manifest;
  });
}
