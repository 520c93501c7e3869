// Checks a GraphQL request and runs it as a caller. It knows nothing of what carries the request.
import {
  executeSync,
  getOperationAST,
  getVariableValues,
  GraphQLError,
  Kind,
  OperationTypeNode,
  type DocumentNode,
  GraphQLSchema,
} from 'grafast/graphql';
import type { Caller } from '../../core/credentials/caller.ts';
import { ApiError } from '../../core/errors.ts';
import type { Reader } from '../../core/events/reader.ts';
import { authorize } from '../../core/operations/access.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import { requireRoomFor } from './answer-size.ts';
import { documentReader } from './documents.ts';
import { endsRequest, formatProblem, InvalidRequest, problemsOf } from './errors.ts';
import {
  executePlans,
  executePlansToJson,
  type Checked,
  type Outcome,
  type Sender,
} from './execute.ts';
import { mutate } from './mutate.ts';
import { buildSchema } from './schema/build.ts';
import { reading } from './statements.ts';
import { Subscription } from './subscription.ts';
import { survey } from './survey.ts';

export interface Parameters {
  query: string;
  operationName?: string | null;
  variables?: Record<string, unknown> | null;
}

export interface Answer {
  /** `{data, errors}`. */
  json: string;
  /** There is no `data` when nothing was run. */
  hasData: boolean;
  /** The gravest of its errors. */
  error?: ApiError;
  hasChanged?: boolean;
}

function fitting<Data>(outcome: Outcome<Data>): Outcome<Data> {
  requireRoomFor(outcome.data);
  return outcome;
}

function inJson({ data, ...rest }: Outcome): Outcome<string> {
  return { ...rest, data: JSON.stringify(data) };
}

const MAX_VARIABLE_ERRORS = 20;

export class Engine {
  readonly #services: Runtime;
  readonly #schema: GraphQLSchema;
  /** Its query type is the subscription type: each event is answered as a query. */
  readonly #eventSchema: GraphQLSchema;
  readonly #readDocument: (text: string) => DocumentNode;

  static async start(services: Runtime): Promise<Engine> {
    return new Engine(services, await buildSchema(services));
  }

  constructor(services: Runtime, schema: GraphQLSchema) {
    this.#services = services;
    this.#schema = schema;
    this.#eventSchema = new GraphQLSchema({
      query: schema.getSubscriptionType(),
      extensions: { grafast: { ...schema.extensions.grafast } },
    });
    this.#readDocument = documentReader(schema);
  }

  /** Throws unless the request is valid, within the caps, and asks only for what the caller may have. */
  check({ query, operationName, variables }: Parameters, caller: Caller): Checked {
    const schema = this.#schema;
    const document = this.#readDocument(query);
    const operation = getOperationAST(document, operationName || undefined);
    if (!operation) {
      const message = "operationName must name one of the document's operations";
      throw new InvalidRequest([new GraphQLError(message)]);
    }
    const sent = variables ?? {};
    const { coerced, errors } = getVariableValues(
      schema,
      operation.variableDefinitions ?? [],
      sent,
      { maxErrors: MAX_VARIABLE_ERRORS },
    );
    if (errors) throw new InvalidRequest(errors);

    const fragments = document.definitions.filter(
      (definition) => definition.kind === Kind.FRAGMENT_DEFINITION,
    );
    const surveyed = survey({ schema, operation, fragments, variables: coerced });
    const writes = operation.operation === OperationTypeNode.MUTATION;
    for (const access of surveyed.needs) authorize(caller, access, { writes });
    if (!writes) authorize(caller, { scope: 'any', inWorkspace: true }, { writes });
    const { roots, needs, rows, mayMultiply } = surveyed;
    return {
      schema,
      document,
      operation,
      fragments,
      variables: sent,
      roots,
      needs,
      rows,
      mayMultiply,
    };
  }

  /** Call it inside `admit`. It throws what ends a request on every transport: 401, 405, 429 and 503. */
  async answer(parameters: Parameters, sender: Sender): Promise<Answer> {
    const { database, logger } = this.#services;
    const { scope, requestId } = sender.caller;
    const { data, problems, hasChanged } = await this.#run(parameters, sender).catch(
      (thrown: unknown): Outcome<string> => {
        const problems = problemsOf(thrown);
        const fatal = problems.find((one) => endsRequest(one) || one.error.status === 405);
        if (fatal) throw fatal.error;
        return { problems };
      },
    );
    // The caller may come from the cache, and even a refusal must not rest on that.
    if (!scope.isConfirmed) await database.begin(scope, { readOnly: true }).commit();

    const hasData = data !== undefined;
    if (problems.length === 0) return { json: `{"data":${data}}`, hasData, hasChanged };
    const { error } = problems.reduce((a, b) => (b.error.status > a.error.status ? b : a));
    if (error.status >= 500) {
      logger.error({ err: error.cause, request_id: requestId }, 'A GraphQL field failed');
    }
    const errors = JSON.stringify(problems.map((problem) => formatProblem(problem, requestId)));
    const json = hasData ? `{"data":${data},"errors":${errors}}` : `{"errors":${errors}}`;
    return { json, hasData, error, hasChanged };
  }

  /** Call it inside `admit`. Undefined when the request is no valid subscription: `answer` then deals with it. */
  async subscribe(
    parameters: Parameters,
    caller: Caller,
    reader: Reader,
  ): Promise<Subscription | undefined> {
    let checked: Checked;
    try {
      checked = this.check(parameters, caller);
    } catch {
      return undefined;
    }
    if (checked.operation.operation !== OperationTypeNode.SUBSCRIPTION) return undefined;
    return Subscription.open(this.#services, reader, { ...checked, schema: this.#eventSchema });
  }

  async #run(parameters: Parameters, sender: Sender): Promise<Outcome<string>> {
    const checked = this.check(parameters, sender.caller);
    const { operation, needs } = checked;
    // As in REST, what is said of keys includes the use that is still counted in memory.
    if ([...needs].some(({ scope }) => scope === 'session')) await this.#services.keyUsage.flush();

    if (operation.operation === OperationTypeNode.MUTATION) {
      if (!sender.mayMutate) throw new ApiError('METHOD_NOT_ALLOWED', 'A mutation takes a POST');
      return inJson(await mutate(this.#services, sender, checked));
    }

    if (operation.operation === OperationTypeNode.SUBSCRIPTION) {
      throw new ApiError(
        'VALIDATION_ERROR',
        'A subscription takes a WebSocket: connect to /graphql with graphql-ws',
      );
    }

    const groups = [...checked.roots.values()].flatMap(
      ({ field }) => field.extensions.lvng?.limit ?? [],
    );
    if (groups.length > 0)
      await this.#services.limits.chargeChanges(
        sender.requestInfo,
        sender.caller,
        'graphql',
        groups,
      );
    const outcome = await this.#query(checked, sender.caller);
    const fatal = outcome.problems.find(endsRequest);
    if (fatal) throw fatal.error;
    return outcome;
  }

  async #query(checked: Checked, caller: Caller): Promise<Outcome<string>> {
    const { schema, document, operation, variables, roots, rows, mayMultiply } = checked;
    if ([...roots.values()].every(({ field }) => field.name.startsWith('__'))) {
      // Grafast would build and keep a large plan for introspection, and gain nothing by it.
      const operationName = operation.name?.value;
      const { data, errors = [] } = executeSync({
        schema,
        document,
        operationName,
        variableValues: variables,
      });
      return inJson(fitting({ data, problems: errors.flatMap(problemsOf) }));
    }
    const send = reading(this.#services.database, caller.scope, rows);
    return mayMultiply
      ? inJson(fitting(await executePlans(this.#services, caller, checked, { send })))
      : fitting(await executePlansToJson(this.#services, caller, checked, { send }));
  }
}
