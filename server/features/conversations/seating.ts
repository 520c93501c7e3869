import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, fieldError } from '../../core/errors.ts';

/** `members` maps each id to its member type. */
export async function seatMembers(
  db: Db,
  conversationId: string,
  members: Map<string, string>,
): Promise<void> {
  await db.query(sql`
    insert into lvng.conversation_members (conversation_id, user_id, member_type)
    select ${conversationId}, * from unnest(${[...members.keys()]}::uuid[], ${[...members.values()]}::text[])
    on conflict do nothing`);
}

/** The trigger that checks members knows them as `member_id`; a route that creates has a list. */
export function blameMemberIds(error: unknown): never {
  const field = error instanceof ApiError && error.status === 404 ? error.details?.[0]?.field : '';
  if (!field?.startsWith('member_id')) throw error;
  throw fieldError('NOT_FOUND', 'member_ids', 'must name only members of this customer');
}
