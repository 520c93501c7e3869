import { z } from 'zod';
import type { Db, InScope } from '../../../core/database/database.ts';
import { sql } from '../../../core/database/sql.ts';
import { parseId } from '../../../core/ids.ts';
import { uuid } from '../../../core/operations/envelopes.ts';
import { nonBlank, withDefault } from '../../../core/operations/fields.ts';
import type { Services } from '../../../core/services.ts';
import { type Embedder, type Spender, findEmbedder } from '../../models/index.ts';
import { isModelTrouble } from '../embedding.ts';
import { unitVector } from '../vectors.ts';
import { type Meaning, blendMeaning } from './by-meaning.ts';
import { type Base, type Match, matchWords } from './by-words.ts';

const DEFAULT_LIMIT = 5;
const MAX_LIMIT = 100;
const MAX_QUERY_LENGTH = 4000;
const EMBEDDING_TIMEOUT_MS = 5000;

export const searchFields = {
  query: nonBlank(40_000).describe('Words, or a whole question.'),
  limit: withDefault(z.int().min(1).describe(`At most ${MAX_LIMIT} are returned.`), DEFAULT_LIMIT),
};

export const searchResult = z
  .object({
    title: z.string().describe('The name of its document.'),
    content: z.string(),
    score: z.number().describe('From 0 to 1. It orders the results of one search.'),
    file_id: uuid,
    knowledge_base_id: uuid,
    passage: z.int().describe('Its place in the document, from 1.'),
  })
  .meta({ id: 'KnowledgeResult' });
export type SearchResult = z.infer<typeof searchResult>;

export interface Search {
  query: string;
  limit?: number;
  /** Ids or names. With none, the workspace's default base. */
  bases?: string[] | null;
  /** Default: the caller's own. */
  workspaceId?: string | null;
  /** Is told of a base that the caller cannot see, and may throw. Without it, that base is left out. */
  onUnknown?: (base: string) => void;
  /** For whom the query's embedding is counted. */
  spender?: Spender;
}

interface SearchContext {
  services: Services;
  inScope: InScope;
  signal?: AbortSignal;
}

const spellingsOf = (base: string): string[] => [base.trim(), parseId(base) ?? ''];

async function findBases(
  db: Db,
  { bases, workspaceId, onUnknown }: Omit<Search, 'query'>,
): Promise<Base[]> {
  if (!bases?.length) {
    return db.query<Base>(sql`
      select id, passage_count from lvng.knowledge_bases
      where is_default and workspace_id = coalesce(${workspaceId}, lvng_private.home_workspace_id())`);
  }
  const rows = await db.query<Base & { spelling: string }>(sql`
    select id, passage_count, spelling from lvng.knowledge_bases
    join unnest(${bases.flatMap(spellingsOf)}::text[]) spelling on lower(spelling) in (lower(name), id::text)`);
  for (const base of bases) {
    if (!rows.some(({ spelling }) => spellingsOf(base).includes(spelling))) onUnknown?.(base);
  }
  return [...new Map(rows.map((row) => [row.id, row])).values()];
}

/** Those of these ids or names that are no base which the caller can see, for warnings. */
export async function unknownBases(db: Db, bases: string[]): Promise<string[]> {
  const unknown: string[] = [];
  await findBases(db, { bases, onUnknown: (base) => unknown.push(base) });
  return unknown;
}

function readResults(db: Db, matches: Match[]): Promise<SearchResult[]> {
  return db.query<SearchResult>(sql`
    select f.name as title, p.content, m.score, p.file_id, p.knowledge_base_id, p.number as passage
    from unnest(
      ${matches.map((match) => match.knowledge_base_id)}::uuid[], ${matches.map(({ id }) => id)}::uuid[],
      ${matches.map(({ score }) => Number(score.toPrecision(4)))}::float8[]
    ) with ordinality m (knowledge_base_id, id, score, rank),
    -- The limit keeps this a lookup for each match, whatever the planner believes of the tables.
    lateral (select * from lvng.knowledge_passages p where p.knowledge_base_id = m.knowledge_base_id and p.id = m.id limit 1) p,
    lateral (select f.name from lvng.knowledge_files f where f.id = p.file_id limit 1) f
    order by m.rank`);
}

/** Undefined when the model fails: the words still find something. */
async function meaningOf(
  embedder: Embedder,
  { services, signal }: SearchContext,
  { query, spender }: Search,
): Promise<Meaning | undefined> {
  const patience = AbortSignal.any([
    AbortSignal.timeout(EMBEDDING_TIMEOUT_MS),
    ...(signal ? [signal] : []),
  ]);
  try {
    const [embedding = []] = await embedder.embed([query], { signal: patience, spender });
    return { space: embedder.space, vector: unitVector(embedding) };
  } catch (error) {
    if (!isModelTrouble(error)) throw error;
    signal?.throwIfAborted();
    services.logger.warn({ code: error.code }, 'A search went on without its embedding model');
    return undefined;
  }
}

/** The passages that best answer a query, among those that the caller may see. Call it outside a transaction. */
export async function searchKnowledge(
  context: SearchContext,
  search: Search,
): Promise<SearchResult[]> {
  const { inScope } = context;
  const limit = Math.min(search.limit ?? DEFAULT_LIMIT, MAX_LIMIT);
  const query = search.query.slice(0, MAX_QUERY_LENGTH).toWellFormed().replaceAll('\0', ' ');

  const found = await inScope(async (db) => {
    const [bases, embedder] = await Promise.all([findBases(db, search), findEmbedder(db, context)]);
    if (bases.every((base) => base.passage_count === 0)) return [];
    const matches = await matchWords(db, bases, query, embedder ? MAX_LIMIT : limit);
    return embedder ? { bases, matches, embedder } : readResults(db, matches);
  });
  if (Array.isArray(found)) return found;

  const meaning = await meaningOf(found.embedder, context, { ...search, query });
  return inScope(async (db) => {
    const matches = meaning
      ? await blendMeaning(db, found.bases, meaning, found.matches)
      : found.matches;
    return readResults(db, matches.slice(0, limit));
  });
}
