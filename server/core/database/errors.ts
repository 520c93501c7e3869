import pg from 'pg';
import {
  ApiError,
  codeOfStatus,
  fieldError,
  forbidden,
  refusalOfApp,
  unavailable,
} from '../errors.ts';
import { constraintKey, type Constraint, type Constraints } from './constraints.ts';
import {
  DELETION_TIMEOUT_SECONDS,
  READ_ONLY_CONNECTION,
  STATEMENT_TIMEOUT_SECONDS,
  UNSAFE_CONNECTION,
} from './pool.ts';
import { ConnectionFailure } from './primary.ts';

/** What the server believed of a credential no longer holds. */
export class StaleCredential extends ApiError {
  constructor() {
    super('UNAUTHORIZED', 'Invalid credentials', { reason: 'changed during the request' });
  }
}

/** This worker was too slow, and may write nothing more for the job. */
export class JobTakenOver extends Error {
  override name = 'JobTakenOver';
}

/** Postgres undid the transaction to let another through, and the same work may succeed now. */
export class Deadlock extends ApiError {
  constructor(cause: unknown) {
    super('CONFLICT', 'Another request was changing the same data: try again', { cause });
  }
}

export const DISK_FULL = '53100';

/** The database can take no work now, and the work is not to blame. */
export class DatabaseUnavailable extends ApiError {
  /** True when the transaction is known not to have committed. A lost connection leaves that open. */
  readonly isUndone: boolean;

  constructor(message: string, cause: unknown, { isUndone = true } = {}) {
    super('SERVICE_UNAVAILABLE', message, { retryAfter: 1, cause });
    this.isUndone = isUndone;
  }
}

const READ_ONLY = 'The database is read-only';
const UNREACHABLE = 'The database is unreachable';
const MESSAGE_OF_FAILURE = {
  full: 'The database has no connection to spare',
  'read-only': READ_ONLY,
  unreachable: UNREACHABLE,
};

/** Constraints are named `<table>_<field>_<kind>`, with the field as the caller knows it. */
function fieldOf({ constraint = '', table = '' }: pg.DatabaseError): string {
  return constraint.replace(`${table}_`, '').replace(/_(fkey|pkey|key|check)$/, '');
}

function refusal({ code = '', message, column }: pg.DatabaseError): ApiError {
  const details = column ? [{ field: column, message }] : undefined;
  return new ApiError(codeOfStatus(Number(code.slice(2))), message, { details });
}

/**
 * Both ends of a foreign key fail with one code, and the message is in the database's language.
 * Only the message for the referenced end quotes three names: both tables and the constraint.
 */
function isStillReferenced({ message }: pg.DatabaseError): boolean {
  return (message.match(/["«»„“”]/g) ?? []).length >= 6;
}

function stillInUse({ table = 'other rows' }: pg.DatabaseError): ApiError {
  return new ApiError('CONFLICT', `This is still in use by ${table}: delete or change those first`);
}

const APP_FAILURES: Partial<Record<string, [ApiError['code'], string]>> = {
  '23503': ['VALIDATION_ERROR', 'names nothing that you can see'],
  '23505': ['ALREADY_EXISTS', 'is already taken'],
  '23514': ['VALIDATION_ERROR', 'breaks a rule'],
  '23P01': ['CONFLICT', 'conflicts with another row'],
};

/** A domain's check names no column, so `cause` is kept for the code that knows which were sent. */
function brokenInApp(
  cause: pg.DatabaseError,
  { fields, message: comment }: Constraint,
): ApiError | undefined {
  const [code, usual] = APP_FAILURES[cause.code ?? ''] ?? [];
  if (!fields || !code || !usual || (cause.code === '23503' && isStillReferenced(cause)))
    return undefined;
  const message =
    comment ?? (cause.code === '23514' ? `breaks the rule ${cause.constraint}` : usual);
  const names = fields.length > 0 ? fields : [cause.dataType ?? 'body'];
  return new ApiError(code, `${names.join(' and ')} ${message}`, {
    details: names.map((field) => ({ field, message })),
    cause: cause.dataType ? cause : undefined,
  });
}

function secondsToNextMonth(): number {
  const now = new Date();
  return Math.ceil((Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + 1) - now.getTime()) / 1000);
}

const originals = new WeakMap<Error, pg.DatabaseError>();

/** It is kept apart from `cause`, which is logged as it is. */
export const databaseErrorBehind = (error: unknown): pg.DatabaseError | undefined =>
  originals.get(error as Error);

/** Postgres's own words never reach the caller: they quote SQL and rows. */
export function translateError(error: unknown, constraints: Constraints): Error {
  const translated = answerTo(error, constraints);
  if (error instanceof pg.DatabaseError) originals.set(translated, error);
  return translated;
}

function answerTo(error: unknown, constraints: Constraints): Error {
  if (error instanceof ApiError) return error;
  if (error instanceof ConnectionFailure)
    return new DatabaseUnavailable(MESSAGE_OF_FAILURE[error.kind], error);
  if (!(error instanceof pg.DatabaseError))
    return new DatabaseUnavailable(UNREACHABLE, error, { isUndone: false });
  const { code = '', schema, table, dataType } = error;
  const constraint = constraints.get(
    constraintKey({ schema, owner: table ?? dataType, name: error.constraint }),
  );
  const ofApp = constraint && brokenInApp(error, constraint);
  if (ofApp) return ofApp;

  switch (code) {
    case 'LV401':
      return new StaleCredential();
    case UNSAFE_CONNECTION:
      return new DatabaseUnavailable(
        "The database's connection is set up wrongly: the log says how",
        error,
      );
    case READ_ONLY_CONNECTION:
      return new DatabaseUnavailable(READ_ONLY, error);
    case DISK_FULL:
      return new DatabaseUnavailable("The database's disk is full", error);
    case 'LV423':
      return new JobTakenOver(error.message);
    case 'LVSCO':
      return new ApiError('INSUFFICIENT_SCOPE', error.message);
    case 'LVQUO':
      return new ApiError('QUOTA_EXCEEDED', error.message, {
        retryAfter: secondsToNextMonth(),
        cause: error,
      });
    case '40001':
    case '40P01':
      return new Deadlock(error);
    case '42501':
      return forbidden('Your role or scopes do not allow this');
    case '23502':
      return fieldError('VALIDATION_ERROR', error.column ?? 'input', 'must not be null');
    case '23001':
      return stillInUse(error);
    case '23503':
      if (isStillReferenced(error)) return stillInUse(error);
      return fieldError('NOT_FOUND', fieldOf(error), 'names nothing that you can see');
    case '23505':
      return fieldError('ALREADY_EXISTS', fieldOf(error), 'is already taken');
    case '23514':
      return fieldError('VALIDATION_ERROR', fieldOf(error), constraint?.message ?? 'is not valid');
    case '55P03':
    case '57014':
      return unavailable(
        `The query was stopped at its limit: ${STATEMENT_TIMEOUT_SECONDS} seconds, or ${DELETION_TIMEOUT_SECONDS} of work for a deletion`,
        error,
      );
  }
  if (code.startsWith('LV')) return refusal(error);
  if (code.startsWith('LA')) return refusalOfApp(Number(code.slice(2)), error.message);
  if (code.startsWith('22')) {
    return new ApiError('VALIDATION_ERROR', 'A value is malformed or out of range', {
      reason: code,
    });
  }
  if (code.startsWith('54')) {
    return new ApiError('PAYLOAD_TOO_LARGE', 'This is more than the database can take at once', {
      reason: code,
    });
  }
  // The work itself may have used up memory, or left its transaction idle for too long.
  if (/^(53|25P03)/.test(code)) return unavailable(UNREACHABLE, error);
  // Lost connections, a server that is stopping, and one that refuses us.
  if (/^(08|28|3D|57)/.test(code) || error.severity === 'FATAL')
    return new DatabaseUnavailable(UNREACHABLE, error, { isUndone: false });
  return error;
}
