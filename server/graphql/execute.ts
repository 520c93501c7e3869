import { execute } from 'postgraphile/grafast';
import type { DocumentNode, ExecutionResult } from 'postgraphile/graphql';
import type { Caller } from '../core/credentials/caller.ts';
import type { Visit } from '../core/http/visit.ts';
import type { GuardedOperation } from '../core/operations/define.ts';
import { perform } from '../core/operations/perform.ts';
import type { Services } from '../core/services.ts';
import { problemOf, type Problem } from './errors.ts';
import type { PlanContext } from './schema/extensions.ts';
import { pgClientOf, type Send } from './statements.ts';
import type { Selected, Survey } from './survey.ts';

/** Who sent a request, and how. */
export interface Sender {
  caller: Caller;
  visit: Visit;
  /** False for a GET. */
  mayMutate: boolean;
  idempotencyKey?: string;
}

/** A request that may run. Its variables are as they were sent. */
export interface Checked extends Selected, Survey {
  document: DocumentNode;
}

export interface Outcome {
  data?: Record<string, unknown> | null;
  problems: Problem[];
  /** Something was saved. */
  hasChanged?: boolean;
}

/** Runs the schema's plans, with `send` as their way to the database. */
export async function executePlans(
  services: Services,
  caller: Caller,
  { schema, document, operation, variables }: Checked,
  { send, ...given }: { send: Send } & Pick<PlanContext, 'change' | 'event'>,
): Promise<Outcome> {
  const read = async (operation: GuardedOperation): Promise<unknown> =>
    (await perform(services, operation, { caller, readInput: () => ({}) })).body;
  const contextValue: PlanContext = { withPgClient: pgClientOf(send), read, ...given };
  const { data, errors = [] } = (await execute({
    schema,
    document,
    operationName: operation.name?.value,
    variableValues: variables,
    contextValue,
  })) as ExecutionResult;
  return { data, problems: errors.map(problemOf) };
}
