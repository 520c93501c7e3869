// Reads a document into entries, and checks all that needs no transaction.
import { z } from 'zod';
import type { FieldProblem } from '../../core/errors.ts';
import { anyObject, type JsonObject } from '../../core/operations/fields.ts';
import { operationNamed } from '../../core/operations/perform.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Context } from '../../core/operations/define.ts';
import { FORMAT_VERSION } from './export.ts';
import { KINDS, SCHEDULES, SECTIONS, type Kind, type Section } from './kinds.ts';
import type { Yaml } from './yaml.ts';

const MAX_ENTRIES = 1000;

export interface Entry {
  /** Its field in the document, such as `agents.0`. */
  at: string;
  kind: Kind;
  /** As they were written. */
  fields: JsonObject;
  /** The same in their usual spelling. */
  usual: JsonObject;
  /** The fields that say which one it is, in their usual spelling. */
  identity: JsonObject;
  /** Of a workflow that lists them. */
  schedules?: Entry[];
}

const list = z.array(anyObject).max(MAX_ENTRIES).nullish();
const outline = z.strictObject({
  version: z.literal(FORMAT_VERSION, `must be ${FORMAT_VERSION}`).optional(),
  ...Object.fromEntries(SECTIONS.map((section) => [section, list])),
});

async function entryOf(
  yaml: Yaml,
  context: Context,
  at: string,
  kind: Kind,
  written: JsonObject,
): Promise<Entry> {
  const known = [...kind.fields, ...(kind.writeOnly ?? [])];
  const unknown = Object.keys(written).filter((field) => !known.includes(field));
  const problems: FieldProblem[] = unknown.map((field) => ({
    field: `${at}.${field}`,
    message: `is not one of: ${known.join(', ')}`,
  }));
  if (problems.length > 0) throw yaml.refusal(problems);

  const { schedules, ...fields } = written;
  const { usual, identity, listed } = await yaml.blaming(at, async () => {
    const { body: schema = z.unknown(), check } = operationNamed(
      context.operations,
      `${kind.resource}_update`,
    );
    const body = parse(schema, fields) as JsonObject;
    await check?.({ params: {}, query: undefined, body }, context.services);
    const usual: JsonObject = kind === SCHEDULES ? { timezone: 'UTC', ...body } : body;
    return {
      usual,
      identity: Object.fromEntries(
        kind.identify(body).map((field) => [field, usual[field] ?? null]),
      ),
      listed: parse(z.object({ schedules: list }), { schedules }).schedules,
    };
  });
  const own =
    schedules === undefined
      ? undefined
      : await entriesOf(yaml, context, `${at}.schedules`, SCHEDULES, listed);
  return { at, kind, fields, usual, identity, schedules: own };
}

async function entriesOf(
  yaml: Yaml,
  context: Context,
  at: string,
  kind: Kind,
  items?: JsonObject[] | null,
): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const [index, item] of (items ?? []).entries())
    entries.push(await entryOf(yaml, context, `${at}.${index}`, kind, item));
  return entries;
}

export async function readEntries(yaml: Yaml, context: Context): Promise<[Section, Entry[]][]> {
  const given = (await yaml.blaming('', () => parse(outline, yaml.value))) as Partial<
    Record<Section, JsonObject[]>
  >;
  const sections: [Section, Entry[]][] = [];
  for (const section of SECTIONS)
    sections.push([
      section,
      await entriesOf(yaml, context, section, KINDS[section], given[section]),
    ]);
  return sections;
}
