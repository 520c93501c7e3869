import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Signal } from '../../core/events/stream.ts';
import type { Services } from '../../core/services.ts';

const REPEAT_EVERY_MS = 10_000;
const FORGET_AFTER_MS = 25_000;
// To stay within a notification's 8,000 bytes.
const USERS_A_NOTE = 150;

const note = z.object({
  server: z.string(),
  room: z.string(),
  kind: z.enum(['here', 'gone', 'who', 'typing', 'not typing']),
  users: z.array(z.string()),
  except: z.string().optional(),
});
type Note = z.infer<typeof note>;

interface Room {
  /** Sockets on this server, by user. */
  local: Map<string, number>;
  /** By user and then by server, when it last said that the user is here. */
  remote: Map<string, Map<string, number>>;
}

const isIn = (room: Room, user: string): boolean => room.local.has(user) || room.remote.has(user);

/**
 * Who is in which room, and who is typing. Servers tell each other, and repeat who is with
 * them, so that a lost note and a dead server both mend themselves. Nothing is stored.
 */
export class Presence {
  readonly #server = randomUUID();
  readonly #services: Services;
  /** Only those that someone on this server is in. */
  readonly #rooms = new Map<string, Room>();
  readonly #timer = setInterval(() => this.#repeat(), REPEAT_EVERY_MS);

  constructor(services: Services) {
    this.#services = services;
    services.notifications.on('lvng_signal', (payload) => this.#hear(payload));
  }

  /** `except` is the connection that enters. */
  enter(roomId: string, user: string, except: string): void {
    const room: Room = this.#rooms.get(roomId) ?? { local: new Map(), remote: new Map() };
    if (!this.#rooms.has(roomId)) this.#tell([{ room: roomId, kind: 'who', users: [] }]);
    this.#rooms.set(roomId, room);
    if (!room.local.has(user)) this.#tell([{ room: roomId, kind: 'here', users: [user] }]);
    this.#change(
      roomId,
      room,
      user,
      () => room.local.set(user, (room.local.get(user) ?? 0) + 1),
      except,
    );
  }

  leave(roomId: string, user: string): void {
    const room = this.#rooms.get(roomId);
    if (!room) return;
    const sockets = (room.local.get(user) ?? 0) - 1;
    this.#change(roomId, room, user, () =>
      sockets > 0 ? room.local.set(user, sockets) : room.local.delete(user),
    );
    if (sockets <= 0) this.#tell([{ room: roomId, kind: 'gone', users: [user] }]);
    if (room.local.size === 0) this.#rooms.delete(roomId);
  }

  usersIn(roomId: string): string[] {
    const room = this.#rooms.get(roomId);
    return room ? [...new Set([...room.local.keys(), ...room.remote.keys()])] : [];
  }

  typing(roomId: string, user: string, isTyping: boolean, except: string): void {
    this.#tell([{ room: roomId, kind: isTyping ? 'typing' : 'not typing', users: [user], except }]);
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #hear(payload: string): void {
    let heard: Note;
    try {
      heard = note.parse(JSON.parse(payload));
    } catch {
      return;
    }
    const { server, room: roomId, kind, users, except } = heard;
    const room = this.#rooms.get(roomId);
    if (!room) return;

    if (kind === 'typing' || kind === 'not typing') {
      this.#signal(roomId, {
        name: 'typing',
        data: { userId: users[0], isTyping: kind === 'typing' },
        except,
      });
    } else if (server === this.#server) {
      return;
    } else if (kind === 'who') {
      this.#tell(this.#roster(roomId, room));
    } else {
      for (const user of users) this.#setRemote(roomId, room, user, server, kind === 'here');
    }
  }

  #repeat(): void {
    this.#tell([...this.#rooms].flatMap(([roomId, room]) => this.#roster(roomId, room)));
    for (const [roomId, room] of this.#rooms) {
      for (const [user, servers] of room.remote) {
        for (const [server, heardAt] of servers) {
          if (Date.now() - heardAt > FORGET_AFTER_MS)
            this.#setRemote(roomId, room, user, server, false);
        }
      }
    }
  }

  #roster(roomId: string, room: Room): Omit<Note, 'server'>[] {
    const parts = Map.groupBy(room.local.keys(), (_user, index) =>
      Math.floor(index / USERS_A_NOTE),
    );
    return [...parts.values()].map((users) => ({ room: roomId, kind: 'here', users }));
  }

  #setRemote(roomId: string, room: Room, user: string, server: string, isHere: boolean): void {
    this.#change(roomId, room, user, () => {
      const servers = room.remote.get(user) ?? new Map<string, number>();
      if (isHere) servers.set(server, Date.now());
      else servers.delete(server);
      if (servers.size > 0) room.remote.set(user, servers);
      else room.remote.delete(user);
    });
  }

  /** A user is online while any of their sockets is in the room, on any server. */
  #change(roomId: string, room: Room, user: string, apply: () => unknown, except?: string): void {
    const wasIn = isIn(room, user);
    apply();
    if (wasIn === isIn(room, user)) return;
    this.#signal(roomId, {
      name: 'presence',
      data: { userId: user, status: wasIn ? 'offline' : 'online' },
      except,
    });
  }

  #signal(roomId: string, signal: Signal): void {
    this.#services.events.signal(roomId, signal);
  }

  #tell(notes: Omit<Note, 'server'>[]): void {
    const payloads = notes.map((one) => JSON.stringify({ ...one, server: this.#server }));
    this.#services.notifications.publish('lvng_signal', payloads);
  }
}
