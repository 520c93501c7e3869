import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';

/** Holds the conversation until the commit, and says whether the caller is its admin. Outsiders get a 404. */
export async function lockConversation(db: Db, id: string): Promise<{ isAdmin: boolean }> {
  const [seat] = await db.query<{ role: string }>(
    sql`select lvng_private.lock_conversation(${id}) as role`,
  );
  return { isAdmin: seat?.role === 'admin' };
}
