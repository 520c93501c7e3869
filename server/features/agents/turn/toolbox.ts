import {
  type Action,
  ActionError,
  jsonWithoutBinary,
  performAction,
  plainName,
} from '../../actions/index.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import {
  HANDOFF,
  KNOWLEDGE_SEARCH,
  STRUCTURED_OUTPUT,
  handoff,
  memoryTools,
  showStructuredOutput,
  spawn,
} from './built-in-tools.ts';
import { cutTo } from './context-window.ts';
import { CallHeld, bookmarkOf } from './hold.ts';
import type { Setup } from './setup.ts';
import { namesTool, wireNameOf } from './tool-names.ts';
import type { Entry, TurnContext, ToolCall, ToolOffer, Transcript } from './types.ts';

const MAX_DEPTH = 3;
/** OpenAI's limit, which is the lowest. */
const MAX_TOOLS = 128;
const MAX_RESULT_BYTES = 32_000;
const TIMEOUT_MS = 30_000;

interface Tool extends Omit<ToolOffer, 'wireName'> {
  /** A name in the catalog, or an action of this turn's own. */
  action: string | Action;
  argsOf?: (input: JsonObject) => JsonObject;
}

export interface Hooks {
  show: (block: JsonObject) => void;
  delegate: (agentId: string, message: string, fenceKey: string) => Promise<string>;
}

export type Result = Pick<Entry, 'status' | 'content' | 'approval_id'>;

function toolOf(action: Action, target: Tool['action'] = action): Tool {
  const schema = { type: 'object', properties: {}, ...action.schema() };
  return { name: action.name, description: action.description, schema, action: target };
}

const knowledgeSearch = (bases: string[]): Tool => ({
  name: KNOWLEDGE_SEARCH,
  description: 'Search the documents that you were given. Ask a whole question, or name keywords.',
  schema: { type: 'object', properties: { query: { type: 'string' } }, required: ['query'] },
  action: 'knowledge.search',
  argsOf: ({ query }) => ({ query, ...(bases.length > 0 && { knowledge_bases: bases }) }),
});

function toolsOf(setup: Setup, depth: number, { session }: Transcript, hooks: Hooks): Tool[] {
  const { agent, endUser } = setup;
  if (!agent.id || agent.remote_url) return [];
  const lists = (name: string): boolean => agent.tools.some((tool) => plainName(tool) === name);
  const own = [
    ...(lists(STRUCTURED_OUTPUT) ? [showStructuredOutput(hooks.show)] : []),
    ...(lists(HANDOFF) && session && setup.mayHandOver ? [handoff(session.id)] : []),
    ...(setup.notes ? memoryTools(agent.id, endUser?.id) : []),
    ...(depth < MAX_DEPTH ? setup.delegates : []).map((other) =>
      spawn(other, (message, key) => hooks.delegate(other.id, message, key)),
    ),
  ];
  return [
    ...(lists(KNOWLEDGE_SEARCH) ? [knowledgeSearch(setup.bases)] : []),
    ...own.map((action) => toolOf(action)),
    ...setup.actions.map((action) => toolOf(action, action.name)),
  ];
}

/** The tools of one turn. A model reaches no others, whatever it calls. */
export class Toolbox {
  readonly offers: (Tool & ToolOffer)[] = [];
  readonly #setup: Setup;
  readonly #turnContext: TurnContext;
  readonly #transcript: Transcript;

  constructor(setup: Setup, turnContext: TurnContext, transcript: Transcript, hooks: Hooks) {
    this.#setup = setup;
    this.#turnContext = turnContext;
    this.#transcript = transcript;
    for (const tool of toolsOf(setup, turnContext.depth, transcript, hooks)) {
      if (this.offers.length === MAX_TOOLS) break;
      if (this.offers.some(({ name }) => name === tool.name)) continue;
      const wireName = wireNameOf(tool.name, (name) => this.nameOf(name) !== undefined);
      this.offers.push({ ...tool, wireName });
    }
  }

  /** The tool that a model means. */
  nameOf(called: string): string | undefined {
    const named = (field: 'wireName' | 'name'): Tool | undefined =>
      this.offers.find((tool) => tool[field] === called);
    return (named('wireName') ?? named('name'))?.name;
  }

  needsConfirmation(name: string): boolean {
    const { confirm_before } = this.#setup.agent;
    return this.nameOf(name) === name && confirm_before.some((entry) => namesTool(entry, name));
  }

  /** A call that is refused or fails has a result too, for the model to read. */
  async call(call: ToolCall, result: Entry): Promise<Result> {
    const tool = this.offers.find(({ name }) => name === call.tool);
    if (!tool) return { status: 'failed', content: `You have no tool named ${call.tool}.` };
    const { services, inScope, signal, header, step } = this.#turnContext;
    const { agent, endUser } = this.#setup;
    try {
      const outcome = await performAction(
        { services, inScope, signal, header },
        {
          action: tool.action,
          args: tool.argsOf?.(call.input) ?? call.input,
          workspaceId: agent.workspace_id,
          workflowId: step?.workflowId,
          runId: step?.runId,
          nodeId: step?.nodeId,
          approvalId: step?.approvalId,
          bookmark: step && (() => bookmarkOf(step)),
          idempotencyKey: this.#transcript.fenceKeyOf(result, call),
          timeoutMs: TIMEOUT_MS,
          labels: {
            session_id: this.#transcript.session?.key,
            metadata: { agent_id: agent.id, end_user_id: endUser?.id ?? null },
          },
        },
      );
      if ('heldBy' in outcome) {
        if (step) throw new CallHeld(outcome.heldBy, tool.name);
        const content = `An admin must approve this call (approval ${outcome.heldBy}). It will then be made, so do not repeat it.`;
        return { status: 'held', content, approval_id: outcome.heldBy };
      }
      const text =
        typeof outcome.result === 'string' ? outcome.result : jsonWithoutBinary(outcome.result);
      return { status: 'succeeded', content: cutTo(text, MAX_RESULT_BYTES) };
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof ActionError)) throw error;
      return { status: 'failed', content: error.message };
    }
  }
}
