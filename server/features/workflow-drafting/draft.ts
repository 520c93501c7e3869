import { z } from 'zod';
import { ApiError } from '../../core/errors.ts';
import { isJsonObject, parseForeignJson } from '../../core/json.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { parse } from '../../core/operations/validate.ts';
import { type Timetable, timetableFields } from '../schedules/index.ts';
import { type Definition, checkDefinition } from '../workflows/index.ts';

const MAX_ANSWER_LENGTH = 200_000;
const MAX_PROBLEMS = 20;
const UNSTATED_CONFIDENCE = 0.5;

/** What could be made of a model's answer. */
export interface Draft {
  name?: string;
  description?: string;
  confidence: number;
  /** As the model wrote it. */
  definition?: JsonObject;
  nodes: Definition['nodes'];
  schedule: Timetable | null;
  /** With none, it can be saved. */
  problems: string[];
}

export interface Allowed {
  isAction: (name: string) => boolean;
  mayNameSecrets: boolean;
}

/** Models wrap JSON in a fence, or in words. */
function objectIn(text: string): JsonObject {
  if (text.length > MAX_ANSWER_LENGTH)
    throw new ApiError('VALIDATION_ERROR', 'The answer is too long');
  const fenced = /```(?:json)?\n(\{.*\})\s*\n```/is.exec(text)?.[1];
  try {
    const value = parseForeignJson(
      fenced ?? text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1),
    );
    if (isJsonObject(value))
      return isJsonObject(value.workflow) ? { ...value, ...value.workflow } : value;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    if (!error.message.includes('malformed')) throw error;
  }
  throw new ApiError('VALIDATION_ERROR', 'The answer is not a JSON object');
}

function definitionIn(answer: JsonObject): JsonObject {
  const {
    steps,
    nodes = steps,
    edges,
    inputs,
    outputs,
  } = isJsonObject(answer.definition) ? answer.definition : answer;
  return JSON.parse(JSON.stringify({ nodes, edges, inputs, outputs })) as JsonObject;
}

const withSchedule = z.object({
  schedule: z
    .preprocess((given) => {
      if (typeof given === 'string') return { cron_expression: given };
      return isJsonObject(given) ? { cron_expression: given.cron, ...given } : given;
    }, z.object(timetableFields))
    .nullish(),
});

const shortened = (text: unknown, length: number): string | undefined =>
  (typeof text === 'string' && text.trim().slice(0, length).toWellFormed()) || undefined;

async function problemsOfDefinition(
  draft: Draft,
  { isAction, mayNameSecrets }: Allowed,
): Promise<string[]> {
  const { definition, namesSecrets } = await checkDefinition(draft.definition ?? {});
  draft.nodes = definition.nodes;
  return [
    ...(draft.nodes.length === 0 ? ['The definition has no nodes'] : []),
    ...(namesSecrets && !mayNameSecrets
      ? ['The definition names a secret, which only an admin may']
      : []),
    ...draft.nodes.flatMap(({ id, type, action }) =>
      type === 'integration' && !isAction(action ?? '')
        ? `Node "${id}": there is no action named ${action}`
        : [],
    ),
  ];
}

export async function readDraft(text: string, allowed: Allowed): Promise<Draft> {
  const draft: Draft = { confidence: 0, nodes: [], schedule: null, problems: [] };
  const note = (error: unknown): undefined => {
    if (!(error instanceof ApiError)) throw error;
    draft.problems.push(error.message);
  };
  try {
    const answer = objectIn(text);
    draft.name = shortened(answer.name, 200);
    draft.description = shortened(answer.description, 10_000);
    draft.confidence =
      typeof answer.confidence === 'number'
        ? Math.min(Math.max(answer.confidence, 0), 1)
        : UNSTATED_CONFIDENCE;
    draft.definition = definitionIn(answer);
    const problems = await problemsOfDefinition(draft, allowed).catch(note);
    draft.problems.push(...(problems ?? []).slice(0, MAX_PROBLEMS));
    draft.schedule = parse(withSchedule, { schedule: answer.schedule || null }).schedule ?? null;
  } catch (error) {
    note(error);
  }
  return draft;
}
