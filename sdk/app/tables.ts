// In an app's client, the generator writes the app's own tables in the place of this file.
import type { ListName } from '../client.ts';

/** By table that has events: the operation that lists it, and the columns that its search reads. */
export const TABLES: Record<string, { list: ListName; search: readonly string[] }> = {};
