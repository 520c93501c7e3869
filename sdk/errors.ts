import type { KnownErrorCode } from './api.generated.ts';

/** A later server may add codes. */
export type ErrorCode =
  KnownErrorCode | 'CONNECTION_FAILED' | 'GRAPHQL_ERROR' | 'UNKNOWN_OPERATION' | (string & {});

export interface FieldProblem {
  field: string;
  message: string;
  /** In a configuration. */
  line?: number;
}

export interface ErrorBody {
  code?: ErrorCode;
  message?: string;
  details?: FieldProblem[];
  retryAfter?: number;
  request_id?: string;
}

/** Whatever the server refused or failed at, and a server that cannot be reached. */
export class LvngError extends Error {
  override name = 'LvngError';
  /** 0 when nothing answered. */
  readonly status: number;
  readonly code: ErrorCode;
  readonly details: FieldProblem[];
  /** Seconds. */
  readonly retryAfter: number | undefined;
  readonly requestId: string | undefined;

  constructor(status: number, body: ErrorBody, options?: ErrorOptions) {
    super(body.message ?? `The server answered ${status}`, options);
    this.status = status;
    this.code = body.code ?? `HTTP_${status}`;
    this.details = body.details ?? [];
    this.retryAfter = body.retryAfter;
    this.requestId = body.request_id;
  }
}

export function connectionFailed(url: string, cause: unknown): LvngError {
  const message = `The connection to ${new URL(url).origin} failed`;
  return new LvngError(0, { code: 'CONNECTION_FAILED', message }, { cause });
}

/** A proxy's own error page has no JSON, but may have a Retry-After. */
export async function errorOf(response: Response): Promise<LvngError> {
  const body = (await response.json().catch(() => undefined)) as ErrorBody | undefined;
  const retryAfter = Number(response.headers.get('retry-after') ?? NaN);
  return new LvngError(response.status, { ...(retryAfter >= 0 && { retryAfter }), ...body });
}
