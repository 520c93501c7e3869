/** Why a request got no whole answer, in words that the tenant may read. */
export class OutboundError extends Error {
  override name = 'OutboundError';
}

export class Silence extends OutboundError {
  constructor(milliseconds: number) {
    super(`Nothing was received for ${milliseconds / 1000} seconds`);
  }
}

/** We would not send it, and will not on another attempt. */
export class RefusedRequest extends OutboundError {}

export class RefusedAddress extends RefusedRequest {
  // It does not say what the name resolved to, which would map the operator's network.
  constructor(host: string) {
    super(
      `${host} is not a public address. The server's operator can allow it with LVNG_OUTBOUND_ALLOW`,
    );
  }
}

const REASONS: Partial<Record<string, string>> = {
  ENOTFOUND: 'The host name is not known',
  EAI_AGAIN: 'The host name could not be looked up',
  ECONNREFUSED: 'The connection was refused',
  ECONNRESET: 'The connection was closed before the answer was complete',
  UND_ERR_SOCKET: 'The connection was closed before the answer was complete',
  UND_ERR_CONNECT_TIMEOUT: 'The connection timed out',
};

/** Only the code of another error is passed on: its message may quote the URL or a header. */
export function explain(error: unknown): OutboundError {
  let code: string | undefined;
  for (let cause = error; cause instanceof Error; cause = cause.cause) {
    if (cause instanceof OutboundError) return cause;
    code = (cause as NodeJS.ErrnoException).code ?? code;
  }
  return new OutboundError(REASONS[code ?? ''] ?? `The request failed${code ? ` (${code})` : ''}`);
}
