import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { ActionError, findBookmark } from '../actions/index.ts';
import type { InScope } from '../../core/database/database.ts';
import { StaleCredential } from '../../core/database/errors.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, invalid } from '../../core/errors.ts';
import { ExpressionError, type Bindings, render, textOf } from '../../core/expressions/index.ts';
import { isJsonObject } from '../../core/json.ts';
import { type JsonObject, anyObject } from '../../core/operations/fields.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Services } from '../../core/services.ts';
import { ModelFailure } from '../models/index.ts';
import { requirePass, thatPass } from './guardrails/check.ts';
import { reference } from './schemas.ts';
import { CallHeld, progressAt } from './turn/hold.ts';
import { readOutput } from './turn/model-json.ts';
import { openScratch } from './turn/scratch.ts';
import { asTurn, setUp } from './turn/setup.ts';
import { newTally, runTurn } from './turn/turn.ts';
import type { Entry, NodeSettings, RunStep, TurnContext } from './turn/types.ts';

const MAX_PROMPT_LENGTH = 200_000;

export interface AgentStep extends Omit<RunStep, 'progress'> {
  services: Services;
  inScope: InScope;
  signal: AbortSignal;
  node: { action?: string | null; config: JsonObject; timeout_seconds?: number | null };
  bindings: Bindings;
  idempotencyKey: string;
}

const settings = z.object({
  agent: reference.nullish(),
  model: reference.nullish(),
  prompt: z.string().max(MAX_PROMPT_LENGTH).nullish(),
  output_schema: anyObject.nullish(),
});

const chat = z.array(z.object({ role: z.enum(['user', 'assistant']), content: z.unknown() }));

/** A run's inputs or outputs that are one piece of text read as that text. */
function wordsOf(content: unknown): string {
  const [only, ...others] = isJsonObject(content) ? Object.values(content) : [];
  return typeof only === 'string' && others.length === 0 ? only : textOf(content);
}

const entryOf = (role: Entry['role'], content: string): Entry => ({
  id: randomUUID(),
  role,
  content,
});

function readSettings({ node, bindings }: AgentStep): NodeSettings {
  const { agent, model, prompt, output_schema } = node.config;
  const rendered = render({ agent, model, prompt }, bindings, { escape: (text) => text });
  const read = parse(settings, { ...(rendered as JsonObject), output_schema });
  if (read.prompt?.trim()) return { ...read, prompt: read.prompt };
  if (prompt) throw invalid('prompt', 'is empty once its template is filled in');
  const input = `Input: ${textOf(bindings.output)}`;
  if (input.length > MAX_PROMPT_LENGTH) throw invalid('input', 'is over 200,000 characters');
  return { ...read, prompt: node.action ? `Task: ${node.action}\n\n${input}` : input };
}

async function answer(
  step: AgentStep,
  turnContext: TurnContext & { step: RunStep },
): Promise<unknown> {
  const { progress } = turnContext.step;
  const { agent = null, model, prompt, output_schema } = (progress.settings ??= readSettings(step));
  const outputSchema = output_schema ?? undefined;
  // All members read a run, so the notes about the user who started it stay out of it.
  const setup = await turnContext
    .inScope((db) => setUp(db, step.services, { agent, model, mayRemember: false }))
    .catch((error: unknown) => {
      const isUnknown = error instanceof ApiError && error.status === 404;
      throw isUnknown ? new ActionError(`There is no agent named ${agent}`) : error;
    });
  const { guardrails } = setup.agent;
  requirePass(guardrails, 'input', prompt);
  const history = (chat.safeParse(step.bindings.history).data ?? [])
    .map(({ role, content }) => entryOf(role, wordsOf(content)))
    .filter(({ content }) => content.trim());
  const preface = thatPass(guardrails.input, history);

  const ask = async (message: string): Promise<string> => {
    const transcript = await openScratch(turnContext, setup, message, step.idempotencyKey);
    const outcome = await runTurn(setup, turnContext, transcript, { preface, outputSchema });
    if (outcome.finishReason === 'max_steps') throw new ActionError('The agent ran out of steps');
    return outcome.conclusion;
  };
  const text = (progress.firstAnswer ??= await ask(prompt));
  if (!outputSchema) return text;
  let output = readOutput(text, outputSchema);
  if ('problem' in output) {
    preface.push(entryOf('user', prompt), entryOf('assistant', text));
    const repair = `That does not fit the schema: ${output.problem}. Answer again, with the JSON alone.`;
    output = readOutput(await ask(`${prompt}\n\n${repair}`), outputSchema);
  }
  if ('value' in output) return output.value;
  throw new ActionError(`The answer does not fit output_schema: ${output.problem}`, {
    isTemporary: true,
  });
}

function explain(error: unknown): unknown {
  if (error instanceof ExpressionError) return new ActionError(error.message);
  if (error instanceof ActionError || !(error instanceof ApiError)) return error;
  if (error instanceof StaleCredential || error.code === 'SERVICE_UNAVAILABLE') return error;
  const isTemporary =
    error instanceof ModelFailure ? error.isTemporary : error.code === 'AGENT_FAILED';
  const retryAfterSeconds = isTemporary ? error.retryAfter : undefined;
  return new ActionError(error.message, { isTemporary, retryAfterSeconds });
}

/** A workflow's `agent` node gives text, or the object of its `output_schema`. A failure is an ActionError. */
export async function runAgentNode(
  step: AgentStep,
): Promise<{ output: unknown } | { heldBy: string; action: string }> {
  const { services, workflowId, runId, nodeId, approvalId } = step;
  // Longer than an action's, since one answer of a model can take a minute.
  const seconds = step.node.timeout_seconds ?? 300;
  const timeout = AbortSignal.timeout(Math.ceil(seconds * 1000));
  const signal = AbortSignal.any([step.signal, timeout]);
  const [inScope, tally] = [asTurn(step.inScope), newTally()];
  try {
    const bookmark = await step.inScope((db) => findBookmark(db, services.vault, step));
    const runStep = { workflowId, runId, nodeId, approvalId, progress: progressAt(bookmark) };
    const turnContext = { services, inScope, signal, step: runStep, depth: 0, tally };
    return { output: await answer(step, turnContext) };
  } catch (error) {
    if (error instanceof CallHeld) return { heldBy: error.approvalId, action: error.action };
    step.signal.throwIfAborted();
    if (!timeout.aborted) throw explain(error);
    throw new ActionError(`There was no answer within ${seconds} seconds`, { isTemporary: true });
  } finally {
    if (tally.usage.total_tokens > 0) {
      await inScope((db) =>
        db.queryAndMayCommit(
          sql`select lvng_private.add_run_usage(${runId}, ${JSON.stringify(tally.usage)})`,
        ),
      );
    }
  }
}
