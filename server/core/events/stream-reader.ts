import type { Caller } from '../credentials/caller.ts';
import type { ApiError } from '../errors.ts';
import type { RequestInfo } from '../http/request-info.ts';

/** An open connection, as the event hub knows it. `Reader` is the one kind, and explains each member. */
export interface StreamReader {
  readonly caller: Caller;
  readonly closed: AbortSignal;
  readonly identity: unknown[];
  readonly isFinite: boolean;
  readonly requestInfo: RequestInfo;
  isReady: () => boolean;
  refresh: () => Promise<void>;
  asCaller: <Result>(work: (caller: Caller) => Promise<Result>) => Promise<Result>;
  close: (error?: ApiError) => void;
}
