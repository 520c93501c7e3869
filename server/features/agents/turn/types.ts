// What the parts of a turn say to each other.
import type { InScope } from '../../../core/database/database.ts';
import type { ApiError } from '../../../core/errors.ts';
import type { JsonSchema } from '../../../core/json-schema.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import type { Services } from '../../../core/services.ts';
import type { Tokens, Usage } from '../../models/index.ts';

export interface ToolCall {
  call_id: string;
  tool: string;
  input: JsonObject;
}

export const ENTRY_STATUSES = [
  'pending',
  'needs_confirmation',
  'confirmed',
  'succeeded',
  'failed',
  'rejected',
  'held',
  'interrupted',
] as const;

/** A message or a tool's result, as a row of lvng.agent_messages. */
export interface Entry {
  id: string;
  role: 'user' | 'assistant' | 'tool';
  content: string;
  tool_calls?: ToolCall[] | null;
  call_id?: string | null;
  tool?: string | null;
  status?: (typeof ENTRY_STATUSES)[number] | null;
  approval_id?: string | null;
  provider_data?: JsonObject | null;
}

export type TurnEvent =
  | { name: 'thinking' | 'message_delta'; data: { content: string } }
  | { name: 'tool_call'; data: Omit<ToolCall, 'input'> & { input?: JsonObject } }
  | { name: 'tool_result'; data: Omit<ToolCall, 'input'> & { status: string; output?: string } }
  | { name: 'structured_output'; data: JsonObject };

export interface Outcome {
  status: 'completed' | 'needs_input' | 'escalated';
  /** All that the agent said in this turn. */
  content: string;
  /** Its last message alone. */
  conclusion: string;
  finishReason: 'stop' | 'length' | 'max_steps' | null;
  confirmation: ToolCall | null;
  structuredOutputs: JsonObject[];
}

export interface NodeSettings {
  agent?: string | null;
  model?: string | null;
  prompt: string;
  output_schema?: JsonObject | null;
}

export interface RunStep {
  workflowId: string;
  runId: string;
  nodeId: string;
  /** Of the call that it waited for. */
  approvalId?: string;
  /** What it goes on from after a hold. */
  progress: {
    /** As they were first filled in, for other branches may since have changed the variables. */
    settings?: NodeSettings;
    turns: Record<string, Entry[]>;
    /** One that is being repaired. */
    firstAnswer?: string;
  };
}

/** What a turn shares with the turns that it delegates to. */
export interface TurnContext {
  services: Services;
  /** With the caller's role and workspace: see `asTurn`. */
  inScope: InScope;
  signal: AbortSignal;
  header?: (name: string) => string | undefined;
  /** The workflow's node that began it. */
  step?: RunStep;
  /** How many delegations lead to this turn. */
  depth: number;
  tally: { usage: Usage; delegatedSteps: number };
}

/** Where a turn's messages are kept. */
export interface Transcript {
  /** With none, there is nobody to ask and nothing to hand over. */
  session?: { id: string; key: string };
  entries: Entry[];
  /** Aborted when the transcript is no longer this turn's. */
  lost: AbortSignal;
  /** The key under which the fence lets this call succeed once. */
  fenceKeyOf: (result: Entry, call: ToolCall) => string;
  save: (entries: Entry[]) => Promise<void>;
  end: (entries: Entry[], ending: Outcome | ApiError, usage: Usage) => Promise<void>;
}

export interface ToolOffer {
  name: string;
  /** What providers allow of that name. */
  wireName: string;
  description: string;
  schema: JsonSchema;
}

export interface Cue {
  system: string;
  entries: Entry[];
  tools: ToolOffer[];
  /** The same for every turn of a session. */
  threadId: string;
  outputSchema?: JsonSchema;
  isStreamed: boolean;
  signal: AbortSignal;
  hear: (kind: 'text' | 'reasoning', delta: string) => void;
}

/** What is left to say once the text has been heard. */
export interface Speech {
  /** With names and arguments as the model wrote them. */
  calls: { id: string; name: string; json: string }[];
  tokens: Tokens;
  wasCutOff: boolean;
  providerData?: JsonObject;
}

/** A model or a remote agent. It throws an ApiError, or the signal's reason. */
export type Speak = (cue: Cue) => Promise<Speech>;
