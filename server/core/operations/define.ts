import type { Caller } from '../credentials/caller.ts';
import type { CommittableDb, InScope } from '../database/database.ts';
import type { RequestInfo } from '../http/request-info.ts';
import type { Services } from '../services.ts';
import type { Task } from './after-commit.ts';
import type { Guard, Open, RouteShape } from './route.ts';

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
  /** For an operation that is made of others: see `performWithin`. */
  operations: readonly Operation[];
  /** One of the request's headers, by its name in any case, where the transport has them. */
  header: (name: string) => string | undefined;
  /** Where the transport has headers. It holds for a refusal too. */
  setHeader: (name: string, value: string) => void;
  /** Whether the transport can send a `LiveStream`. */
  canStream: boolean;
  /** Runs once the change is committed, and not on a replay. A failure is logged and no more. */
  afterCommit: (task: Task) => void;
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
    /** Where to begin when the client sends no Last-Event-ID. With none, at the newest event. */
    after: number | undefined;
    /** It opens with an event `ready` that gives the position, and each event has its data under `data`. */
    isOfTable?: boolean;
    /** True when the stream will get no more events. */
    hasEnded: boolean;
    isShown: (name: string) => boolean;
    lastName?: string;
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

export interface GuardedOperation extends RouteShape, Guard {
  check?: Check<Input>;
  conclude?: Conclude<Input, unknown>;
  handler: Handler<Input & Context, unknown>;
}

export interface PublicOperation extends RouteShape, Open {
  handler: Handler<Input & PublicContext, unknown>;
}

export type Operation = GuardedOperation | PublicOperation;

/** One declaration gives the route, its validation, its OpenAPI entry and its isolation test. */
export function defineOperation<Path extends string, Query, Body, Output>(
  operation: RouteShape<Path, Query, Body, Output> &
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
  operation: RouteShape<Path, Query, Body, Output> &
    Open & {
      handler: Handler<Input<ParamNames<Path>, Query, Body> & PublicContext, NoInfer<Output>>;
    },
): PublicOperation {
  return operation as PublicOperation;
}
