import { asOwner } from '../../server/core/database/owner.ts';

/** One statement on a connection of its own. */
export function query(url: string, text: string) {
  return asOwner(url, async (client) => (await client.query(text)).rows);
}
