import { sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { storableText } from '../../core/json.ts';
import type { Services } from '../../core/services.ts';
import type { Connection } from './connection.ts';
import type { Change } from './platform.ts';
import { storableChange } from './text.ts';

/** For a change whose sender is verified. With `channelName`, an unknown channel joins the integration's list. */
export async function storeChange(
  { database }: Services,
  connection: Connection,
  change: Change | undefined,
  channelName?: string,
): Promise<string> {
  const storable = change && storableChange(change);
  if (!storable) return 'ignored';
  const rows = await database.unscoped<{ result: string }>(sql`
    select lvng_private.receive_platform_change(
      ${connection.id}, ${storableText(change.channelId)}, ${channelName}, ${storable}) as result`);
  return found(rows, 'Integration').result;
}
