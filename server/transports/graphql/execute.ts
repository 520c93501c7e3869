import { execute } from 'grafast';
import type { DocumentNode, ExecutionResult } from 'grafast/graphql';
import type { Caller } from '../../core/credentials/caller.ts';
import type { RequestInfo } from '../../core/http/request-info.ts';
import { perform } from '../../core/operations/perform.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import { problemOf, type Problem } from './errors.ts';
import type { PlanContext } from './schema/extensions.ts';
import { pgClientOf, type Send } from './statements.ts';
import type { Selected, Survey } from './survey.ts';

/** Who sent a request, and how. */
export interface Sender {
  caller: Caller;
  requestInfo: RequestInfo;
  /** False for a GET. */
  mayMutate: boolean;
  idempotencyKey?: string;
}

/** A request that may run. Its variables are as they were sent. */
export interface Checked extends Selected, Survey {
  document: DocumentNode;
}

export interface Outcome<Data = Record<string, unknown>> {
  data?: Data | null;
  problems: Problem[];
  /** Something was saved. */
  hasChanged?: boolean;
}

type Means = { send: Send } & Pick<PlanContext, 'change' | 'event'>;

async function run<Data>(
  services: Runtime,
  caller: Caller,
  { schema, document, operation, variables }: Checked,
  { send, ...given }: Means,
  outputDataAsString: boolean,
): Promise<Outcome<Data>> {
  const read: PlanContext['read'] = async (operation, input = {}) =>
    (await perform(services, operation, { caller, readInput: () => input })).body;
  const contextValue: PlanContext = { withPgClient: pgClientOf(send), read, ...given };
  const { data, errors = [] } = (await execute({
    schema,
    document,
    operationName: operation.name?.value,
    variableValues: variables,
    contextValue,
    outputDataAsString,
  })) as ExecutionResult<Data>;
  return { data, problems: errors.map(problemOf) };
}

/** Runs the schema's plans, with `send` as their way to the database. */
export function executePlans(
  services: Runtime,
  caller: Caller,
  checked: Checked,
  means: Means,
): Promise<Outcome> {
  return run(services, caller, checked, means, false);
}

/** The same, straight to JSON. That is quicker, but its size is known only once it is written. */
export function executePlansToJson(
  services: Runtime,
  caller: Caller,
  checked: Checked,
  means: Means,
): Promise<Outcome<string>> {
  return run(services, caller, checked, means, true);
}
