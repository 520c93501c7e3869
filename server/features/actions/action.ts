import { z } from 'zod';
import type { KeyScope } from '../../core/credentials/scopes.ts';
import type { CommittableDb, Db, InScope } from '../../core/database/database.ts';
import { type Escape, type Bindings, render } from '../../core/expressions/index.ts';
import type { JsonSchema } from '../../core/json-schema.ts';
import type { Context } from '../../core/operations/define.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Services } from '../../core/services.ts';
import type { Keyring } from '../secrets/index.ts';

export const RISK_LEVELS = ['low', 'medium', 'high'] as const;
export const MAX_RESULT_BYTES = 1024 * 1024;

export interface ActionContext {
  services: Services;
  inScope: InScope;
  signal?: AbortSignal;
  /** Of the request that led to the call, for an MCP server's `forward_headers`. */
  header?: (name: string) => string | undefined;
}

/** What an action has at hand while it works. */
export interface EffectContext extends ActionContext {
  customerId: string;
  workspaceId: string;
  /** The same on every attempt. */
  idempotencyKey: string;
  timeoutMs: number;
  keyring: Keyring;
}

interface Rendering {
  bindings: Bindings;
  keyring: Keyring;
  isAdmin: boolean;
}

/** What a workspace has set up. */
export interface Connections {
  secrets: ReadonlySet<string>;
  /** All that the built-in actions' `connectedProviders` give. */
  providers: ReadonlySet<string>;
}

interface Description<Args> {
  /** `<provider>.<verb>`. Definitions and policies know it by this, so it never changes. */
  name: string;
  /** What an agent's `tools`, or its MCP server, calls it. A policy that names this holds too. */
  toolName?: string;
  description: string;
  provider: string;
  domain: string;
  riskLevel: (typeof RISK_LEVELS)[number];
  /** A dry run skips a write. With no arguments: whether it can be one. */
  isWrite: (args?: Args) => boolean;
  /** What a key needs besides `actions:execute`. */
  alsoNeeds?: KeyScope;
  /** A key needs one of these to save a workflow or an agent that names it. Default: `actions:execute`. */
  scopesToSave?: readonly KeyScope[];
  /** Every call is held, whatever the policies allow. */
  needsApproval?: boolean;
  /** The providers that the workspace has connected. Actions that share this function share its query. */
  connectedProviders?: (db: Db, workspaceId: string) => Promise<string[]>;
  /** Undefined when it is ready to use. */
  whyUnconnected?: (connections: Connections) => string | undefined;
  /** Fills in a node's settings, where they need escaping. */
  render?: (settings: JsonObject, rendering: Rendering) => unknown;
  /** Refuses arguments that name what the caller cannot see. A confidential call's are kept from admins. */
  inspect?: (db: Db, args: Args) => Promise<{ isConfidential: boolean }>;
}

type Effect<Args> =
  /** In our own database. It commits with its fence, and so happens exactly once. */
  | {
      commit: (
        db: CommittableDb,
        args: Args,
        context: EffectContext & Pick<Context, 'afterCommit'>,
      ) => Promise<unknown>;
    }
  /** Outside, with no transaction open. After an interruption it is sent again. */
  | { send: (args: Args, context: EffectContext) => Promise<unknown> };

export type Action<Args = JsonObject> = Description<Args> &
  Effect<Args> & {
    schema: () => JsonSchema;
    /** The arguments in the one spelling that policies see, or a 400. */
    parse: (args: unknown) => Args;
  };

export function defineAction<Args extends JsonObject>({
  args: schema,
  ...action
}: Omit<Description<Args>, 'provider'> & Effect<Args> & { args: z.ZodType<Args> }): Action {
  const wrapped = z.object({ args: schema });
  const defined: Action<Args> = {
    ...action,
    provider: action.name.slice(0, action.name.indexOf('.')),
    schema() {
      const { $schema: _dialect, ...rules } = z.toJSONSchema(schema, {
        io: 'input',
        unrepresentable: 'any',
      });
      return rules;
    },
    parse: (args) => parse(wrapped, { args }).args,
  };
  return defined as unknown as Action;
}

/** A marker that stands alone keeps its value's type, but in these fields it gives text. */
export function renderingAsText(escapes: Record<string, Escape>): Action['render'] {
  return (settings, { bindings, keyring }) =>
    Object.fromEntries(
      Object.entries(settings).flatMap(([field, value]) => {
        const escape = Object.hasOwn(escapes, field) ? escapes[field] : undefined;
        return Object.entries(
          render({ [field]: value }, bindings, { secrets: keyring, escape }) as JsonObject,
        );
      }),
    );
}

export const asItIs: Escape = (text) => text;

/** The actions that modules declare, each of which `defineAction` has made. */
export const builtInActions = ({ registry }: Services): readonly Action[] =>
  registry.actions as readonly Action[];
