import { randomUUID } from 'node:crypto';
import { ApiError } from '../../../core/errors.ts';
import { isJsonObject, storableText } from '../../../core/json.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import { parseModelJson } from './model-json.ts';
import type { Toolbox } from './toolbox.ts';
import type { Entry, Speech, ToolCall } from './types.ts';

const MAX_CALLS_A_STEP = 32;
const MAX_ARGUMENTS_LENGTH = 100_000;

function readInput(json: string): JsonObject | undefined {
  try {
    const input = json.length <= MAX_ARGUMENTS_LENGTH && parseModelJson(json.trim() || '{}');
    return isJsonObject(input) ? input : undefined;
  } catch (error) {
    if (error instanceof ApiError) return undefined;
    throw error;
  }
}

/** A step's calls as they are saved, each with the entry that is to hold its result. */
export function readCalls(
  { calls }: Speech,
  toolbox: Toolbox,
  earlier: Entry[],
): { calls: ToolCall[]; results: Entry[] } {
  if (calls.length > MAX_CALLS_A_STEP)
    throw new ApiError(
      'AGENT_FAILED',
      `The model made more than ${MAX_CALLS_A_STEP} calls at once`,
    );
  // Some servers number their calls from 1 in every answer, and others refuse an id twice.
  const taken = new Set(earlier.map(({ call_id }) => call_id));
  const pairs = calls.map(({ id, name, json }) => {
    const isFit = /^[\w-]{1,64}$/.test(id) && !taken.has(id);
    const call_id = isFit ? id : `call_${randomUUID().replaceAll('-', '')}`;
    taken.add(call_id);
    const tool = toolbox.nameOf(name) ?? storableText(name.slice(0, 100));
    const input = readInput(json);
    const result: Entry = {
      id: randomUUID(),
      role: 'tool',
      call_id,
      tool,
      status: input ? 'pending' : 'failed',
      content: input
        ? 'This call has no result yet.'
        : 'The arguments must be a JSON object of at most 100,000 characters.',
    };
    return { call: { call_id, tool, input: input ?? {} }, result };
  });
  return { calls: pairs.map(({ call }) => call), results: pairs.map(({ result }) => result) };
}
