import type { z } from 'zod';
import type { Caller } from '../credentials/caller.ts';
import type { CommittableDb, InScope } from '../database/database.ts';
import type { RequestInfo } from '../http/request-info.ts';
import type { LimitGroup } from '../limits/rate-limits.ts';
import type { Services } from '../services.ts';
import type { Access } from './access.ts';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

type ParamNames<Path> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Name | ParamNames<Rest>
  : Path extends `${string}:${infer Name}`
    ? Name
    : never;

/** A parameter named `id` or `…Id` arrives as a bare UUID. */
export interface Input<Param extends string = string, Query = unknown, Body = unknown> {
  params: Record<Param, string>;
  query: Query;
  body: Body;
}

export interface Context {
  caller: Caller;
  db: CommittableDb;
  /** For an operation that `callsOut`: several statements in one transaction. */
  inScope: InScope;
  services: Services;
  /** One of the request's headers, by its name in any case, where the transport has them. */
  header: (name: string) => string | undefined;
  /** Where the transport has headers. It holds for a refusal too. */
  setHeader: (name: string, value: string) => void;
  /** Whether the transport can send a `LiveStream`. */
  canStream: boolean;
  /** Runs once the change is committed, and not on a replay. A failure is logged and no more. */
  afterCommit: (task: () => Promise<void>) => void;
}

/** An answer with a status other than the operation's first. */
export class Reply<Body = unknown> {
  readonly status: number;
  readonly body: Body;

  constructor(status: number, body: Body) {
    this.status = status;
    this.body = body;
  }
}

/** An answer that is a stream of the event log, sent as server-sent events. */
export class EventStream extends Reply<string> {
  readonly source: {
    streamId: string;
    /** Where to begin when the client sends no Last-Event-ID. */
    after: number;
    /** Its newest event is its last. */
    hasEnded: boolean;
    isShown: (name: string) => boolean;
    lastName: string;
  };

  constructor(source: EventStream['source']) {
    super(200, '');
    this.source = source;
  }
}

/** One server-sent event. */
export interface Frame {
  name?: string;
  data: object;
}

export interface Channel {
  /** Sends the headers. From then on a failure is the stream's last event. */
  open: () => void;
  send: (frame: Frame) => void;
  /** Aborted when the client hangs up, its credential ends or the server stops. */
  signal: AbortSignal;
  /** As the caller is now: a key may be changed while the stream lasts. */
  inScope: InScope;
}

/** An answer whose server-sent events are made as they are sent. Nothing begins until a transport calls `produce`. */
export class LiveStream extends Reply<never> {
  readonly produce: (channel: Channel) => Promise<void>;
  readonly errorFrame: (error: { code: string; message: string }) => Frame;

  constructor(produce: LiveStream['produce'], errorFrame: LiveStream['errorFrame']) {
    super(200, undefined as never);
    this.produce = produce;
    this.errorFrame = errorFrame;
  }
}

/** An answer that is too large to hold. Nothing is read until a transport asks for `chunks`. */
export class Download extends Reply<never> {
  readonly fileName: string;
  readonly chunks: (inScope: InScope) => AsyncIterable<string>;

  constructor(fileName: string, chunks: Download['chunks']) {
    super(200, undefined as never);
    this.fileName = fileName;
    this.chunks = chunks;
  }
}

interface Route<Path, Query, Body, Output> {
  /** `<resource>_<verb>`. Clients and tools know the operation by it, so it never changes. */
  name: string;
  summary: string;
  /** What a person or a model needs beyond the summary, in whole sentences. */
  description?: string;
  method: Method;
  /** From the server's root. */
  path: Path;
  query?: z.ZodObject & z.ZodType<Query>;
  body?: z.ZodType<Body>;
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

interface Guard {
  access: Access;
  /** `general` when left out. */
  limit?: LimitGroup;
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

interface Open {
  /**
   * A probe is not rate-limited. An `inbound` operation is called by another system, and checks a
   * signature or a secret of its own: it must throw `invalidCredentials`, or call `chargeInbound`.
   */
  access: 'public' | 'probe' | 'inbound';
}

export interface PublicContext {
  services: Services;
  requestInfo: RequestInfo;
  /** For an inbound operation, the body as it was received. Otherwise empty. */
  bytes: Buffer;
}

type Handler<Arguments, Output> = (input: Arguments) => Promise<Output | Reply<Output>> | Output;
/** Validation that has to ask the outside, and so is done before the transaction begins. */
type Check<Arguments> = (input: Arguments, services: Services) => Promise<void>;
/** Has the last word once the change is committed, on a replay too. It may wait. */
type Conclude<Arguments, Output> = (
  reply: Reply<Output>,
  input: Arguments & Pick<Context, 'inScope' | 'services'>,
) => Promise<Reply<Output>>;
type AnyRoute = Route<string, unknown, unknown, unknown>;

export interface GuardedOperation extends AnyRoute, Guard {
  check?: Check<Input>;
  conclude?: Conclude<Input, unknown>;
  handler: Handler<Input & Context, unknown>;
}

export interface PublicOperation extends AnyRoute, Open {
  handler: Handler<Input & PublicContext, unknown>;
}

export type Operation = GuardedOperation | PublicOperation;

export function isPublic(operation: Operation): operation is PublicOperation {
  return typeof operation.access === 'string';
}

/** One declaration gives the route, its validation, its OpenAPI entry and its isolation test. */
export function defineOperation<Path extends string, Query, Body, Output>(
  operation: Route<Path, Query, Body, Output> &
    Guard & {
      check?: Check<Input<ParamNames<Path>, Query, Body>>;
      conclude?: Conclude<Input<ParamNames<Path>, Query, Body>, NoInfer<Output>>;
      handler: Handler<Input<ParamNames<Path>, Query, Body> & Context, NoInfer<Output>>;
    },
): GuardedOperation {
  return operation as unknown as GuardedOperation;
}

/** An operation with no caller, and so with no tenant's data in reach. */
export function definePublicOperation<Path extends string, Query, Body, Output>(
  operation: Route<Path, Query, Body, Output> &
    Open & {
      handler: Handler<Input<ParamNames<Path>, Query, Body> & PublicContext, NoInfer<Output>>;
    },
): PublicOperation {
  return operation as PublicOperation;
}
