import { z } from 'zod';
import { notFound } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { one } from '../../../core/operations/envelopes.ts';
import { readBudgets, requireBudget } from '../budget.ts';
import type { ModelContext } from '../chat.ts';
import { tokensIn, tokensOfAnswer } from '../estimate.ts';
import { explainFailure } from '../failures.ts';
import { connect } from '../providers.ts';
import type { Kind } from '../schemas.ts';
import { type Source, findStored, fromStored } from '../sources.ts';
import { recordUsage } from '../usage.ts';

const TIMEOUT_MS = 60_000;
const PROBES = { embedding: 'ping', chat: 'Reply with: pong', tools: 'Call the tool get_time.' };

const verification = z.object({
  connectivity: z.enum(['ok', 'error']),
  tool_calling: z.enum(['supported', 'not_detected', 'skipped']),
  response_time_ms: z.int(),
  model_name: z.string(),
  provider: z.string(),
  error: z.string().nullable(),
});

type Findings = Pick<z.infer<typeof verification>, 'tool_calling' | 'response_time_ms'>;

async function tryOut(
  { services, inScope }: ModelContext,
  source: Source,
  kind: Kind,
): Promise<Findings> {
  const [{ embed, generateText }, client] = await Promise.all([
    import('ai'),
    connect(services, source.endpoint),
  ]);
  const patience = { maxRetries: 0, abortSignal: AbortSignal.timeout(TIMEOUT_MS) };
  const startedAt = Date.now();
  const probe = PROBES[kind];
  const usage =
    kind === 'embedding'
      ? await embed({ ...patience, model: client.embedding(), value: probe }).then((answer) => ({
          inputTokens: answer.usage.tokens || tokensIn(probe),
        }))
      : await generateText({ ...patience, model: client.chat(), prompt: probe }).then((answer) =>
          tokensOfAnswer(probe, answer),
        );
  const milliseconds = Date.now() - startedAt;
  await inScope((db) => recordUsage(db, source, usage));
  if (kind === 'embedding') return { tool_calling: 'skipped', response_time_ms: milliseconds };

  // A model without tools refuses the request, and is connected all the same.
  const answer = await generateText({
    ...patience,
    model: client.chat(),
    prompt: PROBES.tools,
    tools: { get_time: { description: 'Tells the time', inputSchema: z.object({}) } },
  }).catch(() => undefined);
  if (answer) await inScope((db) => recordUsage(db, source, tokensOfAnswer(PROBES.tools, answer)));
  return {
    tool_calling: answer?.toolCalls.length ? 'supported' : 'not_detected',
    response_time_ms: milliseconds,
  };
}

export const verifyModel = defineOperation({
  name: 'models_verify',
  summary: 'Check that a model answers and can call tools, with two short requests',
  method: 'POST',
  path: '/api/v2/models/:id/verify',
  access: { scope: 'models:execute', adminsOnly: true },
  callsOut: true,
  output: one(verification),
  async handler({ params, services, inScope, setHeader }) {
    const [stored, { customer: budget }] = await inScope((db) =>
      Promise.all([
        findStored(db, { name: params.id }),
        readBudgets(db.queryAndMayCommit, services.config),
      ]),
    );
    if (stored?.id !== params.id) throw notFound('Model');
    setHeader('X-Budget-State', budget.state);
    requireBudget('customer', budget);

    const startedAt = Date.now();
    let source: Source | undefined;
    const about = { model_name: stored.model, provider: stored.provider };
    try {
      source = fromStored(stored, services.vault);
      const findings = await tryOut({ services, inScope }, source, stored.kind);
      return {
        success: true,
        data: { connectivity: 'ok', ...findings, ...about, error: null } as const,
      };
    } catch (error) {
      const { message } = source
        ? explainFailure(source.name, source.endpoint, error)
        : (error as Error);
      const findings = {
        tool_calling: 'skipped',
        response_time_ms: Date.now() - startedAt,
      } as const;
      return {
        success: true,
        data: { connectivity: 'error', ...findings, ...about, error: message } as const,
      };
    }
  },
});
