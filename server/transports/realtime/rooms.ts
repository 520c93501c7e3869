import type { Socket } from 'socket.io';
import { z } from 'zod';
import type { KeyScope } from '../../core/credentials/scopes.ts';
import { ApiError, invalid, notFound } from '../../core/errors.ts';
import { eventCursor } from '../../core/events/cursor.ts';
import type { Reader } from '../../core/events/reader.ts';
import { describeError } from '../../core/http/respond.ts';
import { parseId } from '../../core/ids.ts';
import { authorize } from '../../core/operations/access.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Services } from '../../core/services.ts';
import type { Presence } from './presence.ts';

const target = z.object({
  conversationId: z.string().optional(),
  channelId: z.string().optional(),
});
const joining = target.extend({ after: eventCursor.nullish() });
const run = z.object({ runId: z.string(), after: eventCursor.nullish() });
const typing = target.extend({ isTyping: z.boolean().default(true) });

function roomOf({ conversationId, channelId }: z.infer<typeof target>): string {
  const given = conversationId ?? channelId;
  if (given === undefined) throw invalid('conversationId', 'is required, or channelId');
  const id = parseId(given);
  if (!id) throw notFound('Conversation or run');
  return id;
}

/** The conversations, channels and runs that one socket has joined. */
export class Rooms {
  readonly #services: Services;
  readonly #presence: Presence;
  readonly #socket: Socket;
  readonly #reader: Reader;
  /** What stops following each. */
  readonly #joined = new Map<string, () => void>();
  readonly #runs = new Map<string, () => void>();

  constructor(services: Services, presence: Presence, socket: Socket, reader: Reader) {
    this.#services = services;
    this.#presence = presence;
    this.#socket = socket;
    this.#reader = reader;
    reader.closed.addEventListener('abort', () => {
      for (const room of this.#joined.keys()) this.#forget(room);
    });
  }

  /** Joining again with no cursor changes nothing; with one, it goes on from there. */
  async join(payload: unknown): Promise<object> {
    const { after, ...ids } = parse(joining, payload);
    const room = roomOf(ids);
    const reader = this.#reader;
    await this.#require('conversations:read');
    const { position, head } = await this.#services.events.locate(reader, room, after);

    const earlier = this.#joined.get(room);
    if (!earlier || typeof after === 'number') {
      earlier?.();
      this.#joined.set(
        room,
        this.#follow(room, position, { conversationId: room, channelId: ids.channelId && room }),
      );
    }
    if (!earlier) this.#presence.enter(room, reader.caller.userId, reader.requestInfo.requestId);
    return { event_cursor: head, online: this.#presence.usersIn(room) };
  }

  /** A run has no presence, and with no cursor it is followed from its start. */
  async joinRun(payload: unknown): Promise<object> {
    const { runId, after } = parse(run, payload);
    const id = parseId(runId);
    if (!id) throw notFound('Conversation or run');
    await this.#require('workflows:read');
    const { position, head } = await this.#services.events.locate(this.#reader, id, after ?? 0);
    if (!this.#runs.has(id) || typeof after === 'number') {
      this.#runs.get(id)?.();
      this.#runs.set(id, this.#follow(id, position, { runId: id }));
    }
    return { event_cursor: head };
  }

  leaveRun(payload: unknown): object {
    this.#forget(parseId(parse(run, payload).runId) ?? '');
    return {};
  }

  leave(payload: unknown): object {
    this.#forget(roomOf(parse(target, payload)));
    return {};
  }

  async type(payload: unknown): Promise<object> {
    const { isTyping, ...ids } = parse(typing, payload);
    const room = roomOf(ids);
    await this.#require('conversations:write');
    if (!this.#joined.has(room)) throw new ApiError('NOT_FOUND', 'Join the conversation first');
    this.#presence.typing(
      room,
      this.#reader.caller.userId,
      isTyping,
      this.#reader.requestInfo.requestId,
    );
    return {};
  }

  /** The key may have been given the scope a moment ago. */
  async #require(scope: KeyScope): Promise<void> {
    const check = (): void =>
      authorize(this.#reader.caller, { scope, inWorkspace: true }, { writes: false });
    try {
      check();
    } catch {
      await this.#reader.refresh();
      check();
    }
  }

  #follow(room: string, position: number, ids: object): () => void {
    const socket = this.#socket;
    return this.#services.events.follow(this.#reader, room, position, {
      event: ({ name, number, data }) => socket.emit(name, { ...data, event_cursor: number }),
      signal: ({ name, data }) => socket.emit(name, { ...ids, ...data }),
      end: (error) => {
        this.#forget(room);
        socket.emit('error', {
          ...describeError(error, this.#reader.requestInfo.requestId),
          ...ids,
        });
      },
    });
  }

  #forget(room: string): void {
    this.#runs.get(room)?.();
    this.#runs.delete(room);
    const stop = this.#joined.get(room);
    if (!stop) return;
    stop();
    this.#joined.delete(room);
    this.#presence.leave(room, this.#reader.caller.userId);
  }
}
