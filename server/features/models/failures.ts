import { ApiError } from '../../core/errors.ts';
import { isJsonObject } from '../../core/json.ts';
import { OutboundError, RefusedRequest, Silence } from '../../core/outbound/errors.ts';
import { retryAfterSeconds } from '../../core/outbound/retry-after.ts';
import { Masker } from '../secrets/index.ts';
import type { Endpoint } from './endpoint.ts';

const MAX_QUOTED_LENGTH = 500;
const MAX_CAUSES = 8;

/** A provider's refusal, rate limit or silence. */
export class ModelFailure extends ApiError {
  /** Another attempt may succeed. */
  isTemporary = false;
  /** The provider refused what the request held, and may take less of it. */
  isAboutInput = false;
}

type Cause = Partial<Record<string, unknown>>;

/** The SDK wraps errors, and in a stream may pass on the provider's own object. */
function causesOf(error: unknown): Cause[] {
  const causes: Cause[] = [];
  for (let cause = error; isJsonObject(cause) && causes.length < MAX_CAUSES;) {
    causes.push(cause);
    cause = cause.lastError ?? cause.cause;
  }
  return causes;
}

const refusalAmong = (causes: Cause[]): Cause | undefined =>
  causes.find(({ statusCode }) => Number(statusCode) >= 300);

/** The HTTP status that a provider refused with, if the SDK's error has one. */
export function statusOf(error: unknown): number | undefined {
  const refusal = refusalAmong(causesOf(error));
  return refusal && Number(refusal.statusCode);
}

function quote(words: unknown, apiKey: string | null): string {
  if (typeof words !== 'string') return '';
  const masker = new Masker();
  if (apiKey) masker.addBystander(apiKey);
  return masker.mask(words.slice(0, 100_000)).slice(0, MAX_QUOTED_LENGTH).toWellFormed();
}

function temporary(failure: ModelFailure, isTemporary = true): ModelFailure {
  return Object.assign(failure, { isTemporary });
}

/** It keeps no `cause`: the SDK's errors hold the prompt, and may hold the key. */
export function explainFailure(name: string, endpoint: Endpoint, error: unknown): ApiError {
  const causes = causesOf(error);
  const ours = causes.find((cause) => cause instanceof ApiError);
  if (ours) return ours;

  const subject = `The model ${name}`;
  const outbound = causes.find((cause) => cause instanceof OutboundError);
  if (outbound instanceof Silence || causes.some((cause) => cause.name === 'TimeoutError')) {
    return temporary(new ModelFailure('MODEL_TIMEOUT', `${subject} did not answer in time`));
  }
  if (outbound) {
    return temporary(
      new ModelFailure('MODEL_ERROR', `${subject} gave no answer. ${outbound.message}`),
      !(outbound instanceof RefusedRequest),
    );
  }

  const refusal = refusalAmong(causes);
  const status = Number(refusal?.statusCode);
  if (status === 401 || status === 403) {
    // Not their words, which quote a part of the key.
    return new ModelFailure('MODEL_ERROR', `${subject} refused its API key (HTTP ${status})`);
  }
  const isUnreadable = causes.some((cause) => /JSONParse|TypeValidation/.test(String(cause.name)));
  if (!refusal && isUnreadable) {
    const message = `${subject} did not answer as ${endpoint.provider} does: check its provider and base_url`;
    return new ModelFailure('MODEL_ERROR', message);
  }

  const reason = quote((refusal ?? causes.at(-1))?.message ?? error, endpoint.apiKey);
  // What a provider says of the operator's account is for the operator's log.
  const words = reason && !endpoint.isTrusted ? `: ${reason}` : '';
  const options = { reason: endpoint.isTrusted ? reason : undefined };
  if (status === 429) {
    const headers = refusal?.responseHeaders as Record<string, string> | undefined;
    const retryAfter = Math.ceil(retryAfterSeconds(headers?.['retry-after'])) || 1;
    const message = `${subject} is over its provider's rate limit${words}`;
    return temporary(new ModelFailure('MODEL_RATE_LIMITED', message, { ...options, retryAfter }));
  }
  const message = `${subject} failed${refusal ? ` (HTTP ${status})` : ''}${words}`;
  const failure = new ModelFailure('MODEL_ERROR', message, options);
  failure.isAboutInput = [400, 413, 422].includes(status);
  return temporary(failure, !refusal || status === 408 || status >= 500);
}
