import { ApiError } from '../../core/errors.ts';
import type { Context } from '../../core/operations/define.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { Inventory } from './inventory.ts';
import { KINDS, SCHEDULES, SECTIONS } from './kinds.ts';

export const FORMAT_VERSION = 1;
const MAX_LENGTH = 20 * 1024 * 1024;

/** By their text, which begins with the name, so that two exports differ only where the customers do. */
function inOrder(entries: JsonObject[]): JsonObject[] {
  const texts = new Map(entries.map((entry) => [entry, JSON.stringify(entry)]));
  return entries.toSorted((a, b) => ((texts.get(a) ?? '') < (texts.get(b) ?? '') ? -1 : 1));
}

export async function currentConfiguration(context: Context): Promise<JsonObject> {
  const inventory = await Inventory.take(context);
  const configuration: JsonObject = { version: FORMAT_VERSION };
  let length = 0;
  for (const section of SECTIONS) {
    const kind = KINDS[section];
    const entries: JsonObject[] = [];
    for (const row of inventory.rowsOf(section)) {
      // A workspace makes its default base by itself.
      if (section === 'knowledge_bases' && row.is_default) continue;
      const entry = inventory.entryOf(kind, await inventory.whole(kind, row));
      if (section === 'workflows') {
        entry.schedules = inOrder(
          (await inventory.schedulesOf(row)).map((each) => inventory.entryOf(SCHEDULES, each)),
        );
      }
      length += JSON.stringify(entry).length;
      if (length > MAX_LENGTH)
        throw new ApiError(
          'CONFLICT',
          'The configuration is over the limit of 20 MB for an export',
        );
      entries.push(entry);
    }
    configuration[section] = inOrder(entries);
  }
  return configuration;
}
