import type { ModelMessage } from 'ai';
import { z } from 'zod';
import { type Action, allActions, plainName } from '../actions/index.ts';
import { sql } from '../../core/database/sql.ts';
import { found, invalid } from '../../core/errors.ts';
import { isJsonObject } from '../../core/json.ts';
import { isAuthorized } from '../../core/operations/access.ts';
import { type Context, defineOperation } from '../../core/operations/define.ts';
import { storedObject, succeeded } from '../../core/operations/envelopes.ts';
import { id, nonBlank } from '../../core/operations/fields.ts';
import {
  type ChatModel,
  checkBudget,
  chooseChatModel,
  recordUsage,
  tokensOfAnswer,
  tracedModelCall,
  withoutThinkBlock,
} from '../models/index.ts';
import { warningsAbout } from '../workflows/index.ts';
import { type Allowed, type Draft, readDraft } from './draft.ts';
import { instructionsFor, repairRequest } from './instructions.ts';

const instruction = z.string().trim().min(5).max(40_000);

const outcome = {
  definition: storedObject.nullable().describe('It can be saved as it is. Null unless `valid`.'),
  schedule: z
    .object({ cron_expression: z.string(), timezone: z.string() })
    .nullable()
    .describe('When the text names one.'),
};

const generated = z.object({
  type: z.literal('generated'),
  name: z.string(),
  description: z.string(),
  steps: z.array(storedObject).describe("The definition's nodes."),
  confidence: z.number().describe("The model's own, from 0 to 1."),
  source: z.literal('ai-generated'),
  valid: z.boolean(),
  errors: z.array(z.string()).describe('Why it is not valid.'),
  warnings: z.array(z.string()).describe('What will fail as things stand.'),
  ...outcome,
});

type ModelContext = Pick<Context, 'services' | 'inScope'>;

/** A draft with problems goes back to the model once. */
async function draftBy(
  modelContext: ModelContext,
  model: ChatModel,
  instructions: string,
  text: string,
  allowed: Allowed,
): Promise<Draft> {
  const { generateText } = await import('ai');
  async function ask(messages: ModelMessage[]): Promise<string> {
    const answer = await tracedModelCall(
      'chat',
      { provider: model.provider, model: model.languageModel.modelId },
      () => generateText({ model: model.languageModel, instructions, messages, maxRetries: 0 }),
      ({ usage }) => usage,
    ).catch((error: unknown) => {
      throw model.explain(error);
    });
    const tokens = tokensOfAnswer(instructions + JSON.stringify(messages), answer);
    await modelContext.inScope((db) => recordUsage(db, model, tokens));
    return withoutThinkBlock(answer.text);
  }

  const request: ModelMessage = { role: 'user', content: text };
  const first = await ask([request]);
  const draft = await readDraft(first, allowed);
  if (draft.problems.length === 0) return draft;
  await checkBudget(modelContext, model);
  const second = await ask([
    request,
    // Providers refuse an empty message.
    { role: 'assistant', content: first.trim() || '{}' },
    { role: 'user', content: repairRequest(draft.problems) },
  ]);
  return readDraft(second, allowed);
}

export const parseWorkflow = defineOperation({
  name: 'workflows_parse',
  summary: 'Have a model draft a workflow from a description in words',
  description: 'Nothing is saved: pass its `definition` to `workflows_create`.',
  method: 'POST',
  path: '/api/v2/workflows/parse',
  access: { scope: 'workflows:execute', inWorkspace: true },
  callsOut: true,
  body: z.object({
    instruction: instruction.optional().describe('What the workflow is to do.'),
    description: instruction.optional().describe('In place of `instruction`.'),
    context: z
      .object({
        availableTools: z
          .array(nonBlank(200))
          .max(200)
          .nullish()
          .describe('Actions to prefer. They need not exist yet.'),
      })
      .nullish(),
    model: nonBlank(200).nullish().describe('A name or an id. Default: the default model.'),
    workspace_id: id
      .nullish()
      .describe('Whose connections the warnings are about. Default: your own.'),
  }),
  output: succeeded.extend({ workflow: generated, ...outcome, parseTimeMs: z.int() }),
  async handler({ body, caller, services, inScope, header, setHeader }) {
    const startedAt = Date.now();
    const text = body.instruction ?? body.description;
    if (!text) throw invalid('instruction', 'is required');
    const [workspaces, actions, model] = await inScope((db) =>
      Promise.all([
        db.query<{ id: string }>(
          sql`select lvng_private.workspace_for_work(${body.workspace_id}) as id`,
        ),
        allActions(db, services),
        chooseChatModel(db, services, { name: body.model, header, setHeader }),
      ]),
    );

    const catalog = new Map(actions.map((action) => [plainName(action.name), action]));
    const preferred = new Set(body.context?.availableTools?.map(plainName));
    const rank = ({ name }: Action): number => (preferred.has(plainName(name)) ? 0 : 1);
    const instructions = instructionsFor(
      actions.toSorted((a, b) => rank(a) - rank(b)),
      [...preferred].filter((name) => !catalog.has(name)),
      model.contextSize,
    );
    const request =
      preferred.size > 0 ? `${text}\n\nPrefer these actions: ${[...preferred].join(', ')}` : text;
    const draft = await draftBy({ services, inScope }, model, instructions, request, {
      isAction: (name) => catalog.has(plainName(name)) || preferred.has(plainName(name)),
      mayNameSecrets: isAuthorized(caller, { scope: 'admin', inWorkspace: true }, { writes: true }),
    });

    const valid = draft.problems.length === 0;
    const owner = { workspaceId: found(workspaces, 'Workspace').id };
    const warnings = valid
      ? await inScope((db) => warningsAbout(db, services, draft.nodes, owner))
      : [];
    const saveable = { definition: (valid && draft.definition) || null, schedule: draft.schedule };
    const steps = draft.definition?.nodes;
    const workflow = {
      type: 'generated',
      name: draft.name ?? text.slice(0, 60).toWellFormed(),
      description: draft.description ?? text.slice(0, 10_000).toWellFormed(),
      steps: Array.isArray(steps) ? steps.filter(isJsonObject) : [],
      confidence: valid ? draft.confidence : 0,
      source: 'ai-generated',
      valid,
      errors: draft.problems,
      warnings,
      ...saveable,
    } satisfies z.infer<typeof generated>;
    return { success: true, workflow, ...saveable, parseTimeMs: Date.now() - startedAt };
  },
});
