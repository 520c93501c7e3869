export interface FieldProblem {
  field: string;
  message: string;
  /** In a document that was sent as text. */
  line?: number;
}

const STATUS_OF_CODE = {
  VALIDATION_ERROR: 400,
  UNAUTHORIZED: 401,
  BUDGET_EXCEEDED: 402,
  FORBIDDEN: 403,
  INSUFFICIENT_SCOPE: 403,
  GOVERNANCE_BLOCKED: 403,
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  REQUEST_TIMEOUT: 408,
  CONFLICT: 409,
  ALREADY_EXISTS: 409,
  FENCE_IN_PROGRESS: 409,
  NOT_CONNECTED: 409,
  CURSOR_EXPIRED: 410,
  PAYLOAD_TOO_LARGE: 413,
  UNSUPPORTED_MEDIA_TYPE: 415,
  GUARDRAIL_BLOCKED: 422,
  IDENTITY_REQUIRED: 422,
  RATE_LIMIT_EXCEEDED: 429,
  QUOTA_EXCEEDED: 429,
  MODEL_RATE_LIMITED: 429,
  HEADERS_TOO_LARGE: 431,
  CLIENT_CLOSED: 499,
  INTERNAL_ERROR: 500,
  PLATFORM_ERROR: 502,
  ACTION_FAILED: 502,
  AGENT_FAILED: 502,
  MODEL_ERROR: 502,
  SERVICE_UNAVAILABLE: 503,
  CIRCUIT_OPEN: 503,
  MODEL_NOT_CONFIGURED: 503,
  GATEWAY_TIMEOUT: 504,
  MODEL_TIMEOUT: 504,
  PRECONDITION_FAILED: 412,
  /** An app's refusal, with a status that has no general code. */
  REFUSED: 422,
} as const;

export type ErrorCode = keyof typeof STATUS_OF_CODE;

export const ERROR_CODES = Object.keys(STATUS_OF_CODE) as ErrorCode[];

interface ApiErrorOptions {
  /** Where it is not the code's own. */
  status?: number;
  details?: FieldProblem[];
  /** Seconds. */
  retryAfter?: number;
  /** For the log alone. */
  reason?: string;
  cause?: unknown;
}

/** The caller reads `message` and `details`. Any other error reaches them as a bare 500. */
export class ApiError extends Error {
  override name = 'ApiError';
  readonly code: ErrorCode;
  readonly status: number;
  readonly details?: FieldProblem[];
  readonly retryAfter?: number;
  readonly reason?: string;

  constructor(code: ErrorCode, message: string, options: ApiErrorOptions = {}) {
    super(message, { cause: options.cause });
    this.code = code;
    this.status = options.status ?? STATUS_OF_CODE[code];
    this.details = options.details;
    this.retryAfter = options.retryAfter;
    this.reason = options.reason;
  }
}

/** The general code of a status: the first that has it. */
export function codeOfStatus(status: number): ErrorCode {
  return ERROR_CODES.find((code) => STATUS_OF_CODE[code] === status) ?? 'INTERNAL_ERROR';
}

const GENERAL_STATUSES = [400, 401, 403, 404, 405, 408, 409, 412, 413, 415, 429, 500, 503, 504];

/** What an app's `refuse` gives, in TypeScript and in SQL. */
export function refusalOfApp(status: number, message: string): ApiError {
  const code = GENERAL_STATUSES.includes(status) ? codeOfStatus(status) : 'REFUSED';
  return new ApiError(code, message, { status });
}

export function asApiError(error: unknown): ApiError {
  if (error instanceof ApiError) return error;
  return new ApiError('INTERNAL_ERROR', 'Something went wrong on our side', { cause: error });
}

/** `message` continues a sentence that begins with the field: "must be a number". */
export function fieldError(code: ErrorCode, field: string, message: string): ApiError {
  return new ApiError(code, `${field} ${message}`, { details: [{ field, message }] });
}

export function invalid(field: string, message: string): ApiError {
  return fieldError('VALIDATION_ERROR', field, message);
}

export function forbidden(message: string): ApiError {
  return new ApiError('FORBIDDEN', message);
}

export function notFound(what: string): ApiError {
  return new ApiError('NOT_FOUND', `${what} not found`);
}

/** The first row, or a 404. A row that the policies hide is as absent as one that never was. */
export function found<Row>(rows: Row[], what: string): Row {
  const [row] = rows;
  if (row === undefined) throw notFound(what);
  return row;
}

/** Every bad credential reads the same to the caller. The log has the reason. */
export function invalidCredentials(reason: string): ApiError {
  return new ApiError('UNAUTHORIZED', 'Invalid credentials', { reason });
}

export function unavailable(message: string, cause?: unknown): ApiError {
  return new ApiError('SERVICE_UNAVAILABLE', message, { retryAfter: 1, cause });
}

/** There is no room for more work now. `reason` is one of a few fixed phrases. */
export class Overloaded extends ApiError {
  constructor(reason: string) {
    super('SERVICE_UNAVAILABLE', `The server is busy: ${reason}`, { retryAfter: 1, reason });
  }
}
