import type { Socket } from 'socket.io';
import { z } from 'zod';
import type { KeyScope } from '../../core/credentials/scopes.ts';
import { ApiError, invalid } from '../../core/errors.ts';
import { eventCursor } from '../../core/events/cursor.ts';
import type { Reader } from '../../core/events/reader.ts';
import { describeError } from '../../core/http/respond.ts';
import { parseId } from '../../core/ids.ts';
import type { StreamKind } from '../../core/modules/declarations.ts';
import { authorize } from '../../core/operations/access.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Services } from '../../core/services.ts';
import type { Presence } from './presence.ts';

const joining = z.object({ after: eventCursor.nullish() });
const typing = z.object({ isTyping: z.boolean().default(true) });

/** A stream as a client names it. */
interface Room {
  /** Undefined when the client sent something that is no id. */
  id: string | undefined;
  /** Under the names that the client knows it by, for what is emitted about it. */
  ids: Record<string, string | undefined>;
}

/** The streams of one kind that one socket has joined. */
export class Rooms {
  readonly #kind: StreamKind;
  readonly #services: Services;
  readonly #presence: Presence | undefined;
  readonly #socket: Socket;
  readonly #reader: Reader;
  /** What stops following each. */
  readonly #joined = new Map<string, () => void>();

  constructor(
    kind: StreamKind,
    services: Services,
    presence: Presence,
    socket: Socket,
    reader: Reader,
  ) {
    this.#kind = kind;
    this.#services = services;
    this.#presence = kind.hasPresence ? presence : undefined;
    this.#socket = socket;
    this.#reader = reader;
  }

  /** Joining again with no cursor changes nothing; with one, it goes on from there. */
  async join(payload: unknown): Promise<object> {
    const room = this.#roomOf(payload);
    const { after } = parse(joining, payload);
    const id = this.#idOf(room);
    const reader = this.#reader;
    await this.#require(`${this.#kind.feature}:read`);
    const from = after ?? (this.#kind.replaysFromStart ? 0 : undefined);
    const { position, head } = await this.#services.events.locate(reader, id, from);

    const earlier = this.#joined.get(id);
    if (!earlier || typeof after === 'number') {
      earlier?.();
      this.#joined.set(id, this.#follow(id, position, room.ids));
    }
    if (!earlier) this.#presence?.enter(id, reader.caller.userId, reader.requestInfo.requestId);
    return { event_cursor: head, online: this.#presence?.usersIn(id) };
  }

  leave(payload: unknown): object {
    const room = this.#roomOf(payload);
    this.#forget(this.#presence ? this.#idOf(room) : (room.id ?? ''));
    return {};
  }

  leaveAll(): void {
    for (const id of this.#joined.keys()) this.#forget(id);
  }

  async type(payload: unknown): Promise<object> {
    const room = this.#roomOf(payload);
    const { isTyping } = parse(typing, payload);
    const id = this.#idOf(room);
    await this.#require(`${this.#kind.feature}:write`);
    if (!this.#joined.has(id))
      throw new ApiError('NOT_FOUND', `Join the ${this.#kind.names[0]} first`);
    const { caller, requestInfo } = this.#reader;
    this.#presence?.typing(id, caller.userId, isTyping, requestInfo.requestId);
    return {};
  }

  #roomOf(payload: unknown): Room {
    const [usual = '', ...others] = this.#kind.names.map((name) => `${name}Id`);
    const sent = parse(idFieldsOf(this.#kind), payload);
    const given = [usual, ...others].map((field) => sent[field]).find((one) => one !== undefined);
    if (given === undefined) throw invalid(usual, ['is required', ...others].join(', or '));
    const id = parseId(given);
    const aliases = others.map((field) => [field, sent[field] && id] as const);
    return { id, ids: { [usual]: id, ...Object.fromEntries(aliases) } };
  }

  #idOf({ id }: Room): string {
    if (!id) throw this.#services.events.notFound();
    return id;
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

  #follow(id: string, position: number, ids: Room['ids']): () => void {
    const socket = this.#socket;
    const { requestId } = this.#reader.requestInfo;
    return this.#services.events.follow(this.#reader, id, position, {
      event: ({ name, number, data }) => socket.emit(name, { ...data, event_cursor: number }),
      signal: ({ name, data }) => socket.emit(name, { ...ids, ...data }),
      end: (error) => {
        this.#forget(id);
        socket.emit('error', { ...describeError(error, requestId), ...ids });
      },
    });
  }

  #forget(id: string): void {
    const stop = this.#joined.get(id);
    if (!stop) return;
    stop();
    this.#joined.delete(id);
    this.#presence?.leave(id, this.#reader.caller.userId);
  }
}

const idFields = new WeakMap<StreamKind, z.ZodType<Record<string, string | undefined>>>();

/** Made once for each kind, because zod compiles a schema at its first use. */
function idFieldsOf(kind: StreamKind): z.ZodType<Record<string, string | undefined>> {
  const schema =
    idFields.get(kind) ??
    z.object(Object.fromEntries(kind.names.map((name) => [`${name}Id`, z.string().optional()])));
  idFields.set(kind, schema);
  return schema;
}
