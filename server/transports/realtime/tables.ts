import type { Socket } from 'socket.io';
import { z } from 'zod';
import { eventCursor } from '../../core/events/cursor.ts';
import { tableStreamId } from '../../core/events/logs.ts';
import type { Reader } from '../../core/events/reader.ts';
import { describeError } from '../../core/http/respond.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Services } from '../../core/services.ts';

const request = z.object({ table: z.string(), after: eventCursor.nullish() });

/** The tables of an app that one socket follows. */
export class TableRooms {
  readonly #services: Services;
  readonly #socket: Socket;
  readonly #reader: Reader;
  /** By stream, what stops following it. */
  readonly #joined = new Map<string, () => void>();

  constructor(services: Services, socket: Socket, reader: Reader) {
    this.#services = services;
    this.#socket = socket;
    this.#reader = reader;
  }

  /** Joining again with no cursor changes nothing; with one, it goes on from there. */
  async join(payload: unknown): Promise<object> {
    const { table, after } = parse(request, payload);
    const { events } = this.#services;
    const id = await this.#streamOf(table);
    const { position, head } = await events.locate(this.#reader, id, after);
    if (this.#joined.has(id) && typeof after !== 'number') return { event_cursor: head };

    this.#joined.get(id)?.();
    const stop = events.follow(this.#reader, id, position, {
      event: ({ name, number, data }) => this.#socket.emit(name, { ...data, event_cursor: number }),
      end: (error) => {
        this.#joined.delete(id);
        const { requestId } = this.#reader.requestInfo;
        this.#socket.emit('error', { ...describeError(error, requestId), table });
      },
    });
    this.#joined.set(id, stop);
    return { event_cursor: head };
  }

  async leave(payload: unknown): Promise<object> {
    const id = await this.#streamOf(parse(request, payload).table);
    this.#joined.get(id)?.();
    this.#joined.delete(id);
    return {};
  }

  /** The key may have been given the scope a moment ago. */
  async #streamOf(table: string): Promise<string> {
    const find = (): string =>
      tableStreamId(this.#services.registry.tables, this.#reader.caller, table);
    try {
      return find();
    } catch {
      await this.#reader.refresh();
      return find();
    }
  }
}
