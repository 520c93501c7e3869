import type { Socket } from 'socket.io';
import { z } from 'zod';
import { ApiError, invalid, notFound } from '../core/errors.ts';
import { eventCursor } from '../core/events/cursor.ts';
import type { Reader } from '../core/events/reader.ts';
import { describeError } from '../core/http/respond.ts';
import { parseId } from '../core/ids.ts';
import { authorize } from '../core/operations/access.ts';
import { parse } from '../core/operations/validate.ts';
import type { Services } from '../core/services.ts';
import type { Presence } from './presence.ts';

const target = z.object({
  conversationId: z.string().optional(),
  channelId: z.string().optional(),
});
const joining = target.extend({ after: eventCursor.nullish() });
const typing = target.extend({ isTyping: z.boolean().default(true) });

function roomOf({ conversationId, channelId }: z.infer<typeof target>): string {
  const given = conversationId ?? channelId;
  if (given === undefined) throw invalid('conversationId', 'is required, or channelId');
  const id = parseId(given);
  if (!id) throw notFound('Conversation');
  return id;
}

/** The conversations and channels that one socket has joined. */
export class Rooms {
  readonly #services: Services;
  readonly #presence: Presence;
  readonly #socket: Socket;
  readonly #reader: Reader;
  /** What stops following each. */
  readonly #joined = new Map<string, () => void>();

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
      this.#joined.set(room, this.#follow(room, position, ids.channelId !== undefined));
    }
    if (!earlier) this.#presence.enter(room, reader.caller.userId, reader.visit.requestId);
    return { event_cursor: head, online: this.#presence.usersIn(room) };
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
    this.#presence.typing(room, this.#reader.caller.userId, isTyping, this.#reader.visit.requestId);
    return {};
  }

  /** The key may have been given the scope a moment ago. */
  async #require(scope: 'conversations:read' | 'conversations:write'): Promise<void> {
    const check = (): void =>
      authorize(this.#reader.caller, { scope, inWorkspace: true }, { writes: false });
    try {
      check();
    } catch {
      await this.#reader.refresh();
      check();
    }
  }

  #follow(room: string, position: number, isChannel: boolean): () => void {
    const socket = this.#socket;
    const ids = { conversationId: room, channelId: isChannel ? room : undefined };
    return this.#services.events.follow(this.#reader, room, position, {
      event: ({ name, number, data }) => socket.emit(name, { ...data, event_cursor: number }),
      signal: ({ name, data }) => socket.emit(name, { ...ids, ...data }),
      end: (error) => {
        this.#forget(room);
        socket.emit('error', { ...describeError(error, this.#reader.visit.requestId), ...ids });
      },
    });
  }

  #forget(room: string): void {
    const stop = this.#joined.get(room);
    if (!stop) return;
    stop();
    this.#joined.delete(room);
    this.#presence.leave(room, this.#reader.caller.userId);
  }
}
