import { ApiError } from '../../../core/errors.ts';
import type { Usage } from '../../models/index.ts';
import type { Outcome } from './types.ts';

/** For `agent.completed` and `agent.error`. An error's message is left out: a provider may quote the prompt. */
export function eventData(ending: Outcome | ApiError, usage: Usage): object {
  return ending instanceof ApiError
    ? { code: ending.code, usage }
    : { finish_reason: ending.finishReason, usage };
}
