import { setTimeout as sleep } from 'node:timers/promises';
import {
  Kind,
  OperationTypeNode,
  type DocumentNode,
  type FormattedExecutionResult,
} from 'grafast/graphql';
import { z } from 'zod';
import { asApiError, invalid, type ApiError } from '../../core/errors.ts';
import { eventCursor } from '../../core/events/cursor.ts';
import { tableStreamId } from '../../core/events/logs.ts';
import type { Reader } from '../../core/events/reader.ts';
import type { LoggedEvent } from '../../core/events/stream.ts';
import type { GraphqlSubscription } from '../../core/modules/declarations.ts';
import { eventsMatching } from '../../core/modules/names.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import { endsRequest, formatProblem } from './errors.ts';
import { executePlans, type Checked } from './execute.ts';
import { reading } from './statements.ts';

const ENOUGH_WAITING = 10;

const argumentsOfField = z.object({
  after: eventCursor.nullish(),
  names: z.array(z.string()).nullish(),
});

// Grafast finds a plan by the document's identity.
const queries = new WeakMap<DocumentNode, DocumentNode>();

function asQuery(document: DocumentNode): DocumentNode {
  const query = queries.get(document) ?? {
    ...document,
    definitions: document.definitions.map((definition) =>
      definition.kind === Kind.OPERATION_DEFINITION
        ? { ...definition, operation: OperationTypeNode.QUERY }
        : definition,
    ),
  };
  queries.set(document, query);
  return query;
}

type Source = GraphqlSubscription & { /** The stream, as the client named it. */ named: string };
type Result = FormattedExecutionResult;

/** Not a generator, which could not be stopped while it waits for an event. */
export class Subscription implements AsyncIterableIterator<Result> {
  readonly #services: Runtime;
  readonly #reader: Reader;
  readonly #source: Source;
  readonly #checked: Checked;
  readonly #waiting: LoggedEvent[] = [];
  #stopFollowing = (): void => {};
  #wake = (): void => {};
  #ending: { error?: ApiError } | undefined;

  static async open(services: Runtime, reader: Reader, checked: Checked): Promise<Subscription> {
    const [root] = checked.roots.values();
    const declared = root?.field.extensions.lvng?.subscription;
    if (!root || !declared) throw invalid('query', 'must name one subscription');
    const named = String(root.args[declared.streamArgument]);
    const streamId = declared.isOfTables
      ? tableStreamId(services.registry.tables, reader.caller, named)
      : named;
    const { after, names } = parse(argumentsOfField, root.args);
    const wanted = names?.map((pattern) => eventsMatching(services.registry, pattern));
    if (wanted?.some((matches) => matches.length === 0))
      throw invalid('names', 'must each name an event');
    const isWanted = (name: string): boolean =>
      wanted?.some((matches) => matches.includes(name)) ?? true;

    const { position } = await services.events.locate(reader, streamId, after);
    const self = new Subscription(
      services,
      reader,
      { ...declared, named },
      {
        ...checked,
        document: asQuery(checked.document),
      },
    );
    self.#stopFollowing = services.events.follow(reader, streamId, position, {
      event(event) {
        if (isWanted(event.name)) self.#waiting.push(event);
        self.#wake();
      },
      end: (error) => self.#end(error),
      isBusy: () => self.#waiting.length >= ENOUGH_WAITING,
    });
    return self;
  }

  private constructor(services: Runtime, reader: Reader, source: Source, checked: Checked) {
    this.#source = source;
    this.#services = services;
    this.#reader = reader;
    this.#checked = checked;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Result>> {
    while (!this.#ending) {
      const event = this.#waiting.shift();
      if (!event) await new Promise<void>((resolve) => (this.#wake = resolve));
      const value = event && (await this.#answer(event));
      if (value && !this.#ending) return { value };
    }
    const { error } = this.#ending;
    if (!error) return { done: true, value: undefined };
    const { extensions } = formatProblem({ error }, this.#reader.requestInfo.requestId);
    throw Object.assign(new Error(error.message), { extensions });
  }

  return(): Promise<IteratorResult<Result>> {
    this.#end();
    return Promise.resolve({ done: true, value: undefined });
  }

  async #answer({ name, number, data }: LoggedEvent): Promise<Result | undefined> {
    const { rows, streamArgument, named } = this.#source;
    const rowIds = Object.entries(rows).map(
      ([field, { eventGroup }]) =>
        [field, name.startsWith(`${eventGroup}.`) ? data.id : null] as const,
    );
    const event = {
      name,
      eventCursor: number,
      [streamArgument]: named,
      data,
      rowIds: Object.fromEntries(rowIds),
    };
    try {
      return await this.#reader.asCaller(async (caller) => {
        const send = reading(this.#services.database, caller.scope, this.#checked.rows);
        const { data, problems } = await executePlans(this.#services, caller, this.#checked, {
          send,
          event,
        });
        const fatal = problems.find(endsRequest);
        if (fatal) throw fatal.error;
        const errors = problems.map((problem) => formatProblem(problem, caller.requestId));
        return errors.length > 0 ? { data, errors } : { data };
      });
    } catch (thrown) {
      const error = asApiError(thrown);
      if (error.status !== 503) {
        this.#end(error);
        return undefined;
      }
      // The database is away. The event waits for it, so that none is skipped.
      this.#waiting.unshift({ name, number, data });
      return sleep(500, undefined);
    }
  }

  #end(error?: ApiError): void {
    this.#ending ??= { error };
    this.#stopFollowing();
    this.#wake();
  }
}
