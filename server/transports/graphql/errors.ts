import { SafeError } from 'grafast';
import { GraphQLError, type GraphQLFormattedError } from 'grafast/graphql';
import { ApiError, asApiError } from '../../core/errors.ts';

export function overCap(what: string, cap: number, advice = 'ask for less'): ApiError {
  const limit = cap.toLocaleString('en');
  return new ApiError('VALIDATION_ERROR', `${what} is over the limit of ${limit}: ${advice}`);
}

/** The request cannot be run as it was written. */
export class InvalidRequest extends Error {
  readonly errors: readonly GraphQLError[];

  constructor(errors: readonly GraphQLError[]) {
    super('The GraphQL request is not valid');
    this.errors = errors;
  }
}

/** An error as the caller may know it, and where in the document and the answer it belongs. */
export interface Problem {
  error: ApiError;
  at?: Pick<GraphQLError, 'locations' | 'path'>;
}

/** Only our own words and those that Grafast marks as safe reach the caller. */
export function problemOf(thrown: unknown): Problem {
  const at = thrown instanceof GraphQLError ? thrown : undefined;
  let cause = thrown;
  while (cause instanceof GraphQLError && cause.originalError) cause = cause.originalError;
  if (!(cause instanceof SafeError)) return { error: asApiError(cause), at };
  return { error: new ApiError('VALIDATION_ERROR', cause.message), at };
}

export function problemsOf(thrown: unknown): Problem[] {
  if (!(thrown instanceof InvalidRequest)) return [problemOf(thrown)];
  // These quote the value that they refuse, which may be a megabyte long.
  const shorten = (text: string): string =>
    text.length > 500 ? `${text.slice(0, 250)}…${text.slice(-250)}`.toWellFormed() : text;
  return thrown.errors.map((at) => ({
    error: new ApiError('VALIDATION_ERROR', shorten(at.message)),
    at,
  }));
}

/** It says nothing of the document, so it ends the request as it would on any other transport. */
export function endsRequest({ error }: Problem): boolean {
  return [401, 429, 503].includes(error.status);
}

export function formatProblem({ error, at }: Problem, requestId: string): GraphQLFormattedError {
  return {
    message: error.message,
    locations: at?.locations,
    path: at?.path,
    extensions: { code: error.code, details: error.details, request_id: requestId },
  };
}
