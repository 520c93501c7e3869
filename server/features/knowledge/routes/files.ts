import { z } from 'zod';
import type { Db } from '../../../core/database/database.ts';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { sql } from '../../../core/database/sql.ts';
import { fieldError, found, invalid } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded, time, uuid } from '../../../core/operations/envelopes.ts';
import { choice, id, nonBlank, paging } from '../../../core/operations/fields.ts';
import { UploadedFile, uploadedFile } from '../../../core/operations/uploaded-file.ts';
import { targetWorkspace } from '../../tenants/index.ts';
import { embedFile } from '../embedding.ts';
import { FORMATS, type Format, formatOf } from '../formats.ts';
import { storePassages, storeUpload } from '../indexing.ts';
import { batchesOf } from '../passages.ts';
import { tidy } from '../reading/tidy.ts';

const MAX_NAME_LENGTH = 500;
const EMBEDDING_PATIENCE_MS = 10_000;
const STATUSES = ['indexing', 'ready', 'failed'] as const;

const file = z
  .object({
    id: uuid,
    knowledge_base_id: uuid,
    name: z.string(),
    format: z.enum(FORMATS),
    size_bytes: z.int(),
    status: z.enum(STATUSES),
    error: z.string().nullable().describe('Why it failed.'),
    passage_count: z.int(),
    embedded_with: z.string().nullable().describe('The provider and model of its embeddings.'),
    embedding_error: z
      .string()
      .nullable()
      .describe('Why it has none. Its words are found all the same.'),
    created_by: uuid,
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'KnowledgeFile' });
type File = z.infer<typeof file>;

const columns = sql`
  id, knowledge_base_id, name, format, size_bytes, status, error, passage_count, embedded_with, embedding_error,
  created_by, created_at, updated_at`;

const content = z.string().regex(/[^\s\p{Cc}]/u, 'must not be blank');

async function insertFile(
  db: Db,
  baseId: string,
  name: string,
  format: Format,
  size: number,
): Promise<File> {
  const rows = await db.query<File>(sql`
    insert into lvng.knowledge_files (knowledge_base_id, name, format, size_bytes)
    select id, ${name}, ${format}, ${size} from lvng.knowledge_bases where id = ${baseId} returning ${columns}`);
  return found(rows, 'Knowledge base');
}

export const uploadFile = defineOperation({
  name: 'knowledge_files_upload',
  summary:
    'Add a Markdown, text, CSV, HTML, PDF or DOCX file to a knowledge base; it is indexed in the background',
  method: 'POST',
  path: '/api/v2/knowledge-bases/:id/files',
  access: { scope: 'knowledge:write', inWorkspace: true },
  maxFileMegabytes: 50,
  body: z.object({
    file: uploadedFile
      .optional()
      .describe('In multipart/form-data only. In JSON, send `name` and `content`.'),
    name: nonBlank(MAX_NAME_LENGTH).optional().describe("Default: the file's own."),
    content: content
      .optional()
      .describe('Text, in place of `file`. The extension of `name` tells its format.'),
  }),
  statuses: [201],
  output: one(file),
  async handler({ db, params, body }) {
    if (!body.file && !body.content) throw invalid('file', 'is required, as multipart/form-data');
    const name = body.name ?? body.file?.name;
    if (!name?.trim()) throw invalid('name', 'is required');
    if (name.length > MAX_NAME_LENGTH)
      throw invalid('name', `must have at most ${MAX_NAME_LENGTH} characters`);
    const upload =
      body.file ?? new UploadedFile(name, 'text/plain', Buffer.from(body.content ?? ''));
    if (upload.bytes.length === 0) throw invalid('file', 'is empty');
    const format = formatOf(upload);
    if (!format)
      throw fieldError(
        'UNSUPPORTED_MEDIA_TYPE',
        'file',
        'must be Markdown, text, CSV, HTML, PDF or DOCX',
      );

    const data = await insertFile(db, params.id, name, format, upload.bytes.length);
    await storeUpload(db, data.id, upload.bytes);
    return { success: true, data };
  },
});

export const uploadText = defineOperation({
  name: 'knowledge_upload',
  summary: 'Add a text to the default knowledge base; it can be found at once',
  method: 'POST',
  path: '/api/knowledge/upload',
  access: { scope: 'knowledge:write', inWorkspace: true },
  body: z.object({
    title: nonBlank(MAX_NAME_LENGTH),
    content,
    workspace_id: id.nullish().describe('Whose default base. Default: your own.'),
  }),
  statuses: [201],
  output: one(file.extend({ title: z.string() })),
  async handler({ db, body: { title, ...body }, caller, services, inScope, afterCommit }) {
    const bases = await db.query<{ id: string }>(
      sql`select lvng_private.default_base_id(${targetWorkspace(caller, body.workspace_id)}) as id`,
    );
    const { id } = await insertFile(
      db,
      found(bases, 'Workspace').id,
      title,
      'text',
      Buffer.byteLength(body.content),
    );
    for (const batch of batchesOf(title, tidy(body.content))) await storePassages(db, id, batch);
    const [, rows] = await Promise.all([
      db.query(sql`select lvng_private.complete_indexing(${id})`),
      db.queryAndMayCommit<File>(sql`select ${columns} from lvng.knowledge_files where id = ${id}`),
    ]);
    // What this leaves undone, a job does.
    afterCommit(async () => {
      await embedFile(
        { services, inScope, signal: AbortSignal.timeout(EMBEDDING_PATIENCE_MS) },
        id,
      );
    });
    return { success: true, data: { ...found(rows, 'File'), title } };
  },
});

export const listFiles = defineOperation({
  name: 'knowledge_files_list',
  summary: "List a knowledge base's files and whether each is indexed, newest first",
  method: 'GET',
  path: '/api/v2/knowledge-bases/:id/files',
  access: { scope: 'knowledge:read', inWorkspace: true },
  query: z.object({ ...paging, status: choice(STATUSES).optional() }),
  output: many(file),
  async handler({ db, params, query: { status, ...range } }) {
    const [bases, page] = await Promise.all([
      db.query(sql`select from lvng.knowledge_bases where id = ${params.id}`),
      pageAndMayCommit<File>(db, range, {
        select: columns,
        from: sql`lvng.knowledge_files where knowledge_base_id = ${params.id} and status = coalesce(${status}, status)`,
        orderBy: sql`created_at desc, id desc`,
      }),
    ]);
    found(bases, 'Knowledge base');
    return { success: true, ...page };
  },
});

export const getFile = defineOperation({
  name: 'knowledge_files_get',
  summary: "Get a knowledge file's status, and why it failed if it did",
  method: 'GET',
  path: '/api/v2/knowledge-bases/:id/files/:fileId',
  access: { scope: 'knowledge:read', inWorkspace: true },
  output: one(file),
  async handler({ db, params: { id, fileId } }) {
    const rows = await db.queryAndMayCommit<File>(
      sql`select ${columns} from lvng.knowledge_files where id = ${fileId} and knowledge_base_id = ${id}`,
    );
    return { success: true, data: found(rows, 'File') };
  },
});

export const deleteFile = defineOperation({
  name: 'knowledge_files_delete',
  summary: 'Delete a file from a knowledge base',
  method: 'DELETE',
  path: '/api/v2/knowledge-bases/:id/files/:fileId',
  access: { scope: 'knowledge:write', inWorkspace: true },
  output: succeeded,
  async handler({ db, params: { id, fileId } }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.knowledge_files where id = ${fileId} and knowledge_base_id = ${id} returning id`,
      ),
      'File',
    );
    return { success: true };
  },
});
