import type { Db } from '../../../core/database/database.ts';
import { sql } from '../../../core/database/sql.ts';
import { wordsOfQuery } from '../words.ts';
import { type Lexeme, planProbes } from './probes.ts';

export interface Base {
  id: string;
  passage_count: number;
}

export interface Match {
  knowledge_base_id: string;
  id: string;
  /** From 0 to 1. */
  score: number;
}

/** A passage needs only some of the words, so a whole question finds it. */
export async function matchWords(
  db: Db,
  bases: Base[],
  query: string,
  limit: number,
): Promise<Match[]> {
  const ids = bases.map(({ id }) => id);
  const lexemes = await db.query<Lexeme>(
    sql`select * from lvng_private.lexeme_shares(${ids}, ${wordsOfQuery(query)})`,
  );
  if (lexemes.length === 0) return [];
  const probes = planProbes(
    lexemes,
    bases.reduce((total, base) => total + base.passage_count, 0),
  );
  return db.query<Match>(sql`
    select * from lvng_private.rank_passages(
      ${ids}, ${lexemes.map(({ lexeme }) => lexeme)}, ${lexemes.map(({ share }) => share)},
      ${probes.map((probe) => probe.query)}, ${probes.map((probe) => probe.limit)}, ${limit}
    )`);
}
