import type { Db } from '../../../core/database/database.ts';
import { sql } from '../../../core/database/sql.ts';
import { cosine, signsOf } from '../vectors.ts';
import type { Base, Match } from './by-words.ts';

const NEAREST = 100;
/** A passage with none of the words needs this much, or every query would find something. */
const MIN_COSINE = 0.2;

export interface Meaning {
  space: string;
  vector: Float32Array;
}

/** The matches by words and the nearest vectors, each scored by the mean of both. */
export async function blendMeaning(
  db: Db,
  bases: Base[],
  { space, vector }: Meaning,
  byWords: Match[],
): Promise<Match[]> {
  const signs = signsOf(vector);
  const comparable = sql`
    knowledge_base_id = any (${bases.map(({ id }) => id)}) and space = ${space} and length(signs) = ${signs.length}`;
  const columns = sql`knowledge_base_id, passage_id as id, vector`;
  const [nearest, ofWords] = await Promise.all(
    [
      sql`select ${columns} from lvng.knowledge_vectors where ${comparable} order by bit_count(signs # ${signs}::varbit) limit ${NEAREST}`,
      sql`select ${columns} from lvng.knowledge_vectors where ${comparable} and passage_id = any (${byWords.map(({ id }) => id)})`,
    ].map((statement) => db.query<Omit<Match, 'score'> & { vector: Buffer }>(statement)),
  );

  const blended = new Map(byWords.map((match) => [match.id, { ...match, score: match.score / 2 }]));
  const stored = new Map([...(nearest ?? []), ...(ofWords ?? [])].map((row) => [row.id, row]));
  for (const { vector: bytes, ...passage } of stored.values()) {
    const similarity = Math.min(Math.max(cosine(vector, bytes), 0), 1);
    const match = blended.get(passage.id);
    if (match) match.score += similarity / 2;
    else if (similarity >= MIN_COSINE)
      blended.set(passage.id, { ...passage, score: similarity / 2 });
  }
  return [...blended.values()].sort((a, b) => b.score - a.score);
}
