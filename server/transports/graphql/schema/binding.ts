import type { Db } from '../../../core/database/database.ts';
import { raw, sql, where } from '../../../core/database/sql.ts';
import { ApiError } from '../../../core/errors.ts';
import type { GuardedOperation } from '../../../core/operations/define.ts';
import type { RawInput } from '../../../core/operations/validate.ts';
import type { GraphqlMutation } from '../../../core/modules/declarations.ts';
import { camelCase, jsonSchemaOf, type JsonSchema } from './json-schema.ts';

type Values = Record<string, unknown>;

/** What an operation did, for its payload to show. */
export interface Change {
  /** The input and the answer together, by their names in GraphQL. */
  facts: Values;
  /** As Postgres writes a row. */
  removedRow?: string;
}

const inCamelCase = (values: object): Values =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [camelCase(name), value]));

/** Translates between a mutation's `input` and payload, and its operation's request and answer. */
export class Binding {
  readonly operation: GuardedOperation;
  readonly settings: GraphqlMutation;
  readonly params: string[];
  readonly body: JsonSchema;
  /** The columns that identify the payload's row. */
  readonly key: readonly string[];

  constructor(operation: GuardedOperation, settings: GraphqlMutation, key: readonly string[]) {
    this.operation = operation;
    this.settings = settings;
    this.params = operation.path.match(/(?<=:)\w+/g) ?? [];
    this.body = operation.body ? jsonSchemaOf(operation.body) : {};
    this.key = key;
  }

  inputName(restName: string): string {
    return this.settings.rename?.[restName] ?? camelCase(restName);
  }

  requestOf(input: Values): RawInput {
    const given = this.#flatten(input);
    const pick = (names: string[]): Values =>
      Object.fromEntries(
        names
          .map((name) => [name, given[this.inputName(name)]] as const)
          .filter(([, value]) => value !== undefined),
      );
    return { params: pick(this.params), body: pick(Object.keys(this.body.properties ?? {})) };
  }

  /** The row that is about to be deleted, while it is still there. */
  async readDoomedRow(db: Db, input: Values): Promise<string | undefined> {
    const table = this.settings.removes;
    if (!table) return undefined;
    const matches = this.key.map((column) => sql`${raw(column)} = ${input[camelCase(column)]}`);
    const [found] = await db.query<{ row: string }>(
      sql`select doomed::text as row from lvng.${raw(table)} doomed ${where(...matches)}`,
    );
    return found?.row;
  }

  changeOf(input: Values, answer: unknown): Change {
    const envelope = answer as Values;
    // Some documented envelopes name the resource where the others say `data`.
    const data = envelope.data ?? envelope[this.settings.wrap ?? 'data'] ?? {};
    return { facts: { ...this.#flatten(input), ...inCamelCase({ ...envelope, ...data }) } };
  }

  /** A refusal names the field as the caller wrote it. */
  inInputNames(error: unknown): unknown {
    if (!(error instanceof ApiError) || !error.details) return error;
    let { message } = error;
    const details = error.details.map((detail) => {
      const field = detail.field.replace(/^\w+/, (name) => this.inputName(name));
      message = message.replace(detail.field, () => field);
      return { ...detail, field };
    });
    return new ApiError(error.code, message, { details, reason: error.reason });
  }

  #flatten(input: Values): Values {
    const { wrap } = this.settings;
    return { ...input, ...(wrap && (input[wrap] as Values)) };
  }
}
