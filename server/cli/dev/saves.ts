import { once } from 'node:events';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { watch, type FSWatcher } from 'chokidar';
import type { Logger } from '../../core/logger.ts';

/** An editor's "save all" and a git checkout write several files. chokidar drops a file's second change within 50 ms. */
const SETTLE_MS = 80;
const UNWATCHED = /(^|\/)(node_modules|\.(?!env$|\.)[^/]+)(\/|$)|^(generated|dist)(\/|$)/;
const SQL = /^((db|functions|policies)\/.+|migrations\/[^/]+)\.sql$/i;
const CODE = /\.([cm]?[jt]s|json)$/;

/** Tells when a file that the server reads has been saved. A test or a page of the front end is no such file. */
export class Saves {
  /** While the app does not load, the fix may be in a file that it has not come to import. */
  isAnyCodeWanted = true;
  readonly #watcher: FSWatcher;
  readonly #ready: Promise<unknown>;
  readonly #imported = new Set<string>();
  #saved = Promise.withResolvers<void>();

  constructor(folder: string, logger: Logger) {
    const relative = (file: string): string =>
      path.relative(folder, file).replaceAll(path.sep, '/');
    this.#watcher = watch(folder, {
      ignoreInitial: true,
      ignored: (file) => UNWATCHED.test(relative(file)),
    });
    this.#ready = once(this.#watcher, 'ready');
    this.#watcher
      .on('error', (err) => logger.error({ err }, 'A file cannot be watched'))
      .on('all', (_event, file) => {
        const name = relative(file);
        const isCode = this.#imported.has(file) || (this.isAnyCodeWanted && CODE.test(name));
        if (isCode || name === '.env' || SQL.test(name)) this.#saved.resolve();
      });
  }

  async ready(): Promise<void> {
    await this.#ready;
  }

  /** These may lie outside the app's folder. */
  addImported(files: string[]): void {
    for (const file of files) {
      if (!this.#imported.has(file)) this.#watcher.add(file);
      this.#imported.add(file);
    }
  }

  /** Resolves at the first save since the last `take`. */
  pending(): Promise<void> {
    return this.#saved.promise;
  }

  /** Waits for a save, and then for the writing to end. */
  async take(): Promise<void> {
    await this.#saved.promise;
    do this.#saved = Promise.withResolvers();
    while (await Promise.race([this.#saved.promise.then(() => true), sleep(SETTLE_MS, false)]));
  }

  close(): Promise<void> {
    return this.#watcher.close();
  }
}
