// Lets workflows and agents call an app's operations and actions.
// Invariant: they reach the app's rows only as their caller, with the scopes of the key that started the work.
import { z } from 'zod';
import type { Role } from '../../core/credentials/caller.ts';
import type { KeyScope } from '../../core/credentials/scopes.ts';
import type { Db, InScope } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, found } from '../../core/errors.ts';
import type { Logger } from '../../core/logger.ts';
import { authorize } from '../../core/operations/access.ts';
import { anyObject } from '../../core/operations/fields.ts';
import { flatInputOf, type FlatInput } from '../../core/operations/flat-input.ts';
import { parse, parseInput } from '../../core/operations/validate.ts';
import { OutboundError } from '../../core/outbound/errors.ts';
import {
  ActionError,
  defineAction,
  type Action as OwnAction,
} from '../../features/actions/index.ts';
import type { Action } from '../api/definitions.ts';
import { guardedFetch } from './fetch.ts';
import { publicCallerOf, type Actor, type AppOperation } from './operation.ts';
import { workIn } from './work.ts';

/** Narrows the rest of the transaction to the caller's own scopes, and says who the caller is. */
async function actAsCaller(db: Db): Promise<Actor> {
  const rows = await db.query<{
    scopes: string[];
    customerId: string;
    userId: string;
    role: Role;
    workspaceId: string | null;
  }>(sql`
    select lvng_private.act_as_caller() as scopes, lvng_private.customer_id() as "customerId", lvng_private.user_id() as "userId",
      lvng_private.role() as role, lvng_private.workspace_id() as "workspaceId"`);
  const { scopes, workspaceId, ...caller } = found(rows, 'Caller');
  return { ...caller, isReadOnly: false, key: { scopes, workspaceId, allowedAgentIds: [] } };
}

/** A bug in the app fails the one step or call. Left as it is, the whole run would be tried again. */
function asFailure(error: unknown, name: string, logger: Logger): unknown {
  const isExplained =
    error instanceof ApiError ? error.status !== 500 : error instanceof OutboundError;
  if (isExplained) return error;
  logger.error({ err: error, action: name }, "The app's code failed");
  return new ActionError(`${name} failed: the server's log says why`);
}

export function actionOfOperation(operation: AppOperation): OwnAction {
  const { name, method, access } = operation;
  const isWrite = method !== 'GET';
  // Making the schemas of every table would slow the start.
  let flat: FlatInput | undefined;
  const inputOf: FlatInput['inputOf'] = (args) => (flat ??= flatInputOf(operation)).inputOf(args);
  return {
    name,
    description: [`${operation.summary}.`, operation.description].join(' ').trim(),
    provider: 'app',
    domain: operation.path.split('/')[3] ?? 'app',
    riskLevel: method === 'DELETE' ? 'high' : isWrite ? 'medium' : 'low',
    isWrite: () => isWrite,
    scopesToSave: access.scope === 'any' ? [] : [access.scope as KeyScope],
    schema: () => (flat ??= flatInputOf(operation)).schema,
    parse(given) {
      const { args } = parse(z.object({ args: anyObject }), { args: given });
      parseInput(operation, inputOf(args));
      return args;
    },
    async commit(db, args, { services, afterCommit }) {
      const caller = await actAsCaller(db);
      authorize(caller, access, { writes: isWrite });
      const context = {
        caller,
        db,
        services,
        afterCommit,
        header: () => undefined,
        setHeader: () => {},
      };
      return operation
        .handler({ ...parseInput(operation, inputOf(args)), ...context })
        .catch((error: unknown) => {
          throw asFailure(error, name, services.logger);
        });
    },
  };
}

export function actionOf(action: Action): OwnAction {
  const { name, description, readOnly = false, scope } = action;
  const schema = (action.input ?? z.object({})) as z.ZodType<Record<string, unknown>>;
  const defined = defineAction({
    name,
    description,
    domain: 'app',
    riskLevel: action.risk ?? (readOnly ? 'low' : 'medium'),
    isWrite: () => !readOnly,
    scopesToSave: scope && [scope],
    args: schema,
    async send(args, { services, inScope, idempotencyKey, timeoutMs, signal: stopping }) {
      const asCaller: InScope = (work) =>
        inScope(async (db) => (await Promise.all([actAsCaller(db), work(db)]))[1]);
      const caller = await inScope(actAsCaller);
      if (scope) authorize(caller, { scope, inWorkspace: true }, { writes: !readOnly });
      const signal = AbortSignal.any([
        AbortSignal.timeout(timeoutMs),
        ...(stopping ? [stopping] : []),
      ]);
      const logger = services.logger.child({ action: name });
      try {
        const result = await action.run({
          ...workIn(asCaller, logger),
          input: schema.parse(args),
          caller: publicCallerOf(caller),
          fetch: guardedFetch(services.outbound, signal),
          logger,
          signal,
          idempotencyKey,
        });
        return JSON.parse(JSON.stringify(result ?? null)) as unknown;
      } catch (error) {
        stopping?.throwIfAborted();
        if (signal.aborted)
          throw new ActionError(`${name} took over ${timeoutMs / 1000} seconds`, {
            isTemporary: true,
          });
        throw asFailure(error, name, services.logger);
      }
    },
  });
  return {
    ...defined,
    provider: name.includes('.') ? defined.provider : 'app',
    // Arguments are stored as JSON while they wait for an approval, so the schema's transforms run only in `send`.
    parse(args) {
      defined.parse(args);
      return args as Record<string, unknown>;
    },
  };
}
