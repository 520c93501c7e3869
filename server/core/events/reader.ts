import { admit } from '../credentials/admit.ts';
import { callerOf, type Caller } from '../credentials/caller.ts';
import { presentedCredential, type Presented } from '../credentials/presented.ts';
import { requireAllowedPlace } from '../credentials/restrictions.ts';
import { StaleCredential } from '../database/errors.ts';
import { ApiError, asApiError, invalidCredentials, Overloaded, unavailable } from '../errors.ts';
import type { RequestInfo } from '../http/request-info.ts';
import type { Services } from '../services.ts';
import type { StreamReader } from './stream-reader.ts';

// Past this, events wait in the log, which costs the server nothing.
export const MAX_BUFFERED_BYTES: number = 1024 * 1024;
const DROP_AFTER_MS = 10_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** What carries a reader's events. */
export interface Transport {
  /** Handed over, and not yet sent. */
  bufferedBytes: () => number;
  /** Ends the connection. A 401 or 403 is final; after anything else the client should come back. */
  end: (error: ApiError) => void;
  /** True for an answer that ends by itself, which a stopping server lets finish as it does any request. */
  isFinite?: boolean;
}

/** A connection that stays open, and whose caller may change or cease to be under it. */
export class Reader implements StreamReader {
  readonly requestInfo: RequestInfo;
  readonly #services: Services;
  readonly #presented: Presented;
  readonly #transport: Transport;
  readonly #closing = new AbortController();
  readonly #expiry: NodeJS.Timeout | undefined;
  #caller: Caller;
  #refreshing: Promise<void> | undefined;
  #congestedSince: number | undefined;

  /** Counts as one request. */
  static async admit(
    services: Services,
    requestInfo: RequestInfo,
    transport: Transport,
  ): Promise<Reader> {
    const { logger, database } = services;
    const log = { request_id: requestInfo.requestId, address: requestInfo.address };
    try {
      const caller = await admit(services, requestInfo, { limit: 'general' }, async (candidate) => {
        // Any site can open a socket with the user's cookies, and read from it.
        if (candidate.isReadOnly) throw invalidCredentials('cookie from an untrusted origin');
        await database.begin(candidate.scope, { readOnly: true }).commit();
        return candidate;
      });
      logger.info({ ...log, customer_id: caller.customerId, user_id: caller.userId }, 'socket');
      return new Reader(services, requestInfo, caller, transport);
    } catch (thrown) {
      const { code, reason, cause } = asApiError(thrown);
      logger.info({ ...log, code, reason, err: cause }, 'socket');
      throw thrown;
    }
  }

  /** For a caller who has been admitted already. */
  constructor(services: Services, requestInfo: RequestInfo, caller: Caller, transport: Transport) {
    // It stays in this customer, whatever becomes of the user's default.
    this.requestInfo = {
      ...requestInfo,
      headers: { ...requestInfo.headers, 'x-customer-id': caller.customerId ?? '' },
    };
    this.#services = services;
    this.#presented = presentedCredential(
      requestInfo,
      services.config,
      services.publicUrl,
    ) as Presented;
    this.#transport = transport;
    this.#caller = caller;
    const leave = services.capacity.sockets.take(caller.scope.tenant);
    if (!leave) throw new Overloaded('too many sockets and streams are open');
    this.closed.addEventListener('abort', leave);
    services.events.watch(this);
    const life = (caller.expiresAt ?? Infinity) - Date.now();
    if (life < LONGEST_TIMER_MS)
      this.#expiry = setTimeout(() => this.close(invalidCredentials('expired')), life);
  }

  get caller(): Caller {
    return this.#caller;
  }

  get isFinite(): boolean {
    return this.#transport.isFinite ?? false;
  }

  /** Aborted once the connection has ended. */
  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  /** As `lvng_private.try_enter` takes it. */
  get identity(): unknown[] {
    const { customerId, userId, role, key, derivedScopes } = this.#caller;
    return [
      customerId,
      userId,
      role,
      key?.hash.toString('hex'),
      key?.updatedAt,
      derivedScopes?.join(),
    ];
  }

  /** Whether it may be given something now. Asking is also what finds a client that does not read. */
  isReady(): boolean {
    if (Date.now() >= (this.#caller.expiresAt ?? Infinity))
      this.close(invalidCredentials('expired'));
    if (this.closed.aborted) return false;
    if (this.#transport.bufferedBytes() <= MAX_BUFFERED_BYTES) {
      this.#congestedSince = undefined;
      return !this.#refreshing;
    }
    this.#congestedSince ??= Date.now();
    if (Date.now() - this.#congestedSince > DROP_AFTER_MS)
      this.close(unavailable('The client does not read'));
    return false;
  }

  /** Looks the credential up again, and ends the connection if it no longer holds. */
  refresh(): Promise<void> {
    this.#refreshing ??= this.#lookUp().finally(() => (this.#refreshing = undefined));
    return this.#refreshing;
  }

  async asCaller<Result>(work: (caller: Caller) => Promise<Result>): Promise<Result> {
    try {
      return await work(this.#caller);
    } catch (error) {
      if (!(error instanceof StaleCredential)) throw error;
      await this.refresh();
      return work(this.#caller);
    }
  }

  /** With no error, the client has gone already. */
  close(error?: ApiError): void {
    if (this.closed.aborted) return;
    clearTimeout(this.#expiry);
    this.#closing.abort();
    if (!error) return;
    const reason = error.reason ?? error.message;
    this.#services.logger.info(
      { request_id: this.requestInfo.requestId, reason },
      'Ended a connection',
    );
    this.#transport.end(error);
  }

  async #lookUp(): Promise<void> {
    try {
      const identity = await this.#services.identify(this.#presented, this.requestInfo, {
        fresh: true,
        outsideTenant: false,
      });
      if (identity.key) requireAllowedPlace(identity.key, this.requestInfo);
      this.#caller = callerOf(identity, this.requestInfo.requestId, false);
    } catch (error) {
      // When the database is away, the old identity stays, and goes on being refused.
      if (error instanceof ApiError && error.status < 500) this.close(error);
    }
  }
}
