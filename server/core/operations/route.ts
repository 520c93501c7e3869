// What an operation says of itself. It has no handler, so documents can be made from it alone.
import type { z } from 'zod';
import type { Names } from '../modules/names.ts';
import type { Access } from './access.ts';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface RouteShape<Path = string, Query = unknown, Body = unknown, Output = unknown> {
  /** `<resource>_<verb>`. Clients and tools know the operation by it, so it never changes. */
  name: string;
  summary: string;
  /** What a person or a model needs beyond the summary, in whole sentences. */
  description?: string;
  method: Method;
  /** From the server's root. */
  path: Path;
  query?: z.ZodObject & z.ZodType<Query>;
  /** Reshapes the query as it was sent, before `query` checks it. */
  readQuery?: (sent: Record<string, unknown>) => Record<string, unknown>;
  body?: z.ZodType<Body>;
  /** The body may also be a list of up to this many, and `data` is then a list. */
  maxListLength?: number;
  /** Its path's `id` is any text, and not a UUID. */
  hasTextId?: boolean;
  /** For a body that lists scopes or events. The registry calls it once, and sets `body`. */
  bodyFor?: (names: Names) => z.ZodType<Body>;
  /** It always answers with an `EventStream` or a `LiveStream`. */
  streams?: boolean;
  /** It always answers with a `Download`. */
  isDownload?: boolean;
  /** 1 when left out. */
  maxBodyMegabytes?: number;
  /** It answers with a `LiveStream` when the body asks for one. */
  mayStream?: boolean;
  /** With `field`, its body may be a document of this type, which becomes that field. Without, its answer is one. */
  text?: { type: string; field?: string };
  /** It takes multipart/form-data too, with one `UploadedFile` of up to this size. */
  maxFileMegabytes?: number;
  /** The statuses of success, the usual one first. 200 when left out. */
  statuses?: number[];
  output: z.ZodType<Output>;
}

export interface Guard {
  access: Access;
  /** A limit group that a module declares. `general` when left out. */
  limit?: string;
  /** The caller is a signed-in user in no customer. */
  outsideTenant?: boolean;
  /** It approves, rejects or confirms, which is never a tool's to do. */
  decides?: boolean;
  /** It answers 201, yet what it makes takes the place of something else. */
  replaces?: boolean;
  /** It waits for the outside, so no transaction spans it: each statement of `db` is one of its own. */
  callsOut?: boolean;
  /** Fields of `data`, or with none of the answer, that are never stored, and are null in an idempotent replay. */
  shownOnce?: string[];
}

export interface Open {
  /**
   * A probe is not rate-limited. An `inbound` operation is called by another system, and checks a
   * signature or a secret of its own: it must throw `invalidCredentials`, or call `chargeInbound`.
   */
  access: 'public' | 'probe' | 'inbound';
}

export type Route = RouteShape & (Guard | Open);

export function isPublic<Kind extends Route>(route: Kind): route is Extract<Kind, Open> {
  return typeof route.access === 'string';
}

/** A path's parameter that is named `id` or `…Id` is a UUID. */
export const isIdParam = ({ hasTextId }: Pick<RouteShape, 'hasTextId'>, name: string): boolean =>
  !hasTextId && /^id$|Id$/.test(name);
