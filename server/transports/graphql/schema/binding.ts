import type { Db } from '../../../core/database/database.ts';
import { raw, sql, where } from '../../../core/database/sql.ts';
import { ApiError } from '../../../core/errors.ts';
import type { GuardedOperation } from '../../../core/operations/define.ts';
import { asQueryText } from '../../../core/operations/flat-input.ts';
import type { RawInput } from '../../../core/operations/validate.ts';
import type { AppGraphqlTable, GraphqlMutation } from '../../../core/modules/declarations.ts';
import { camelCase, jsonSchemaOf, type JsonSchema } from './json-schema.ts';

type Values = Record<string, unknown>;

/** What an operation did, for its payload to show. */
export interface Change {
  /** The input and the answer together, by their names in GraphQL. */
  facts: Values;
  answer: unknown;
  /** As Postgres writes a row. */
  removedRow?: string;
}

const inCamelCase = (values: object): Values =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [camelCase(name), value]));

/** PostGraphile has decoded what REST takes as base64. */
function asRestValue(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asRestValue);
  return Buffer.isBuffer(value) ? value.toString('base64') : value;
}

/** Translates between a mutation's `input` and payload, and its operation's request and answer. */
export class Binding {
  readonly operation: GuardedOperation;
  readonly settings: GraphqlMutation;
  readonly params: string[];
  readonly query: JsonSchema;
  readonly body: JsonSchema;
  /** The columns that identify the payload's row. */
  readonly key: readonly string[];
  readonly #table: AppGraphqlTable | undefined;

  constructor(
    operation: GuardedOperation,
    settings: GraphqlMutation,
    key: readonly string[],
    table?: AppGraphqlTable,
  ) {
    this.#table = table;
    this.operation = operation;
    this.settings = settings;
    this.params = operation.path.match(/(?<=:)\w+/g) ?? [];
    this.query = operation.query && settings.isAnswer ? jsonSchemaOf(operation.query) : {};
    this.body = operation.body ? jsonSchemaOf(operation.body) : {};
    this.key = key;
  }

  inputName(restName: string): string {
    const { rename = this.#table?.fields ?? {} } = this.settings;
    return (Object.hasOwn(rename, restName) && rename[restName]) || camelCase(restName);
  }

  requestOf(input: Values): RawInput {
    const given = this.#flatten(input);
    const pick = (names: string[], convert = asRestValue): Values =>
      Object.fromEntries(
        names
          .map((name) => [name, given[this.inputName(name)]] as const)
          .filter(([, value]) => value !== undefined)
          .map(([name, value]) => [name, convert(value)]),
      );
    return {
      params: pick(this.params),
      query: pick(Object.keys(this.query.properties ?? {}), asQueryText),
      body: pick(Object.keys(this.body.properties ?? {})),
    };
  }

  /** The row that is about to be deleted, while it is still there. */
  async readDoomedRow(db: Db, input: Values): Promise<string | undefined> {
    const table = this.settings.removes;
    if (!table) return undefined;
    const matches = this.key.map((column) => sql`${raw(column)} = ${input[camelCase(column)]}`);
    const { relation = `lvng.${table}`, readableRow = 'doomed' } = this.#table ?? {};
    const [found] = await db.query<{ row: string }>(
      sql`select ${raw(readableRow)}::text as row from ${raw(relation)} doomed ${where(...matches)}`,
    );
    return found?.row;
  }

  changeOf(input: Values, answer: unknown): Change {
    if (this.settings.isAnswer) return { facts: input, answer };
    const envelope = answer as Values;
    // Some documented envelopes name the resource where the others say `data`.
    const data = envelope.data ?? envelope[this.settings.wrap ?? 'data'] ?? {};
    const facts = { ...this.#flatten(input), ...inCamelCase({ ...envelope, ...data }) };
    return { facts: { ...facts, clientMutationId: input.clientMutationId }, answer };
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
    return new ApiError(error.code, message, {
      details,
      reason: error.reason,
      status: error.status,
    });
  }

  #flatten(input: Values): Values {
    const { [this.settings.wrap ?? '']: wrapped, ...beside } = input;
    return Object.assign(Object.create(null) as Values, beside, wrapped);
  }
}
