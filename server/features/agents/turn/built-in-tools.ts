// The tools that belong to a turn. They are actions too, but in no catalog.
import { z } from 'zod';
import { type Action, defineAction, plainName } from '../../actions/index.ts';
import { sql } from '../../../core/database/sql.ts';
import { type JsonObject, choice, nonBlank } from '../../../core/operations/fields.ts';

export const KNOWLEDGE_SEARCH = 'knowledge_search';
export const STRUCTURED_OUTPUT = 'show_structured_output';
export const HANDOFF = 'handoff';

export const isBuiltIn = (name: string): boolean =>
  [KNOWLEDGE_SEARCH, STRUCTURED_OUTPUT, HANDOFF].includes(plainName(name));

const common = { domain: 'agents', riskLevel: 'low' } as const;
/** What a session holds is kept from admins in the history too. */
const confidential = { ...common, inspect: async () => ({ isConfidential: true }) };

const field = z.looseObject({
  name: z.string(),
  label: z.string().optional(),
  options: z.array(z.string()).optional().describe('To choose from.'),
  required: z.boolean().optional(),
});

export const showStructuredOutput = (show: (block: JsonObject) => void): Action =>
  defineAction({
    ...confidential,
    name: STRUCTURED_OUTPUT,
    description:
      "Show the user a table, a box of information or a form. A form's answers come as their next message.",
    isWrite: () => false,
    args: z.looseObject({
      output_type: choice(['table', 'info', 'form']).optional(),
      title: z.string().optional(),
      text: z.string().optional(),
      columns: z.array(z.string()).optional().describe('Of a table.'),
      rows: z
        .array(z.unknown().meta({ type: 'array', items: { type: 'string' } }))
        .optional()
        .describe('Of a table.'),
      fields: z.array(field).optional().describe('Of a form.'),
    }),
    async send(block) {
      const output_type =
        block.output_type ?? (block.fields ? 'form' : block.rows ? 'table' : 'info');
      show({ ...block, output_type });
      return 'The user sees it now.';
    },
  });

export const handoff = (sessionId: string): Action =>
  defineAction({
    ...common,
    name: HANDOFF,
    description:
      'Hand this talk over to a person, when the user asks for one or you cannot help. Then tell the user so.',
    isWrite: () => true,
    args: z.object({ reason: z.string().max(1000).optional().describe('For that person.') }),
    async commit(db, { reason }) {
      await db.query(sql`select lvng_private.escalate_session(${sessionId}, ${reason ?? ''})`);
      return 'A person has been asked, and will answer here.';
    },
  });

/** Whom the notes are about is bound here, so no argument can name someone else. */
export const memoryTools = (agentId: string, endUserId: string | undefined): Action[] => [
  defineAction({
    ...confidential,
    name: 'memory_store',
    description: 'Remember one fact about this user, for later talks with them.',
    isWrite: () => true,
    args: z.object({ content: nonBlank(1000).describe('The fact, in a sentence.') }),
    async commit(db, { content }) {
      await db.query(sql`select lvng_private.store_note(${agentId}, ${endUserId}, ${content})`);
      return 'Remembered.';
    },
  }),
  defineAction({
    ...confidential,
    name: 'memory_recall',
    description: 'List all that you remember about this user, newest first.',
    isWrite: () => false,
    args: z.object({}),
    async commit(db) {
      const rows = await db.query<{ note: string }>(
        sql`select note from lvng_private.recall_notes(${agentId}, ${endUserId}) note`,
      );
      return rows.map(({ note }) => note).reverse();
    },
  }),
];

export const spawn = (
  other: { slug: string; name: string; description: string | null },
  delegate: (message: string, fenceKey: string) => Promise<string>,
): Action =>
  defineAction({
    ...confidential,
    name: `spawn_${other.slug}`,
    description:
      `Give a task to the agent "${other.name}", and get its answer. ${other.description ?? ''}`.trim(),
    isWrite: () => true,
    args: z.object({
      message: nonBlank(40_000).describe('All that it needs to know: it does not see this talk.'),
    }),
    send: ({ message }, { idempotencyKey }) => delegate(message, idempotencyKey),
  });
