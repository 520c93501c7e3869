import { LRUCache } from 'lru-cache';

const MAX_CHARACTERS = 20_000;
const PREPARE_AFTER_USES = 5;

/**
 * For statements whose text a caller chooses. They get only `max` of the names of prepared statements,
 * and only for what they repeat. Gives the test of whether a text has earned a name.
 */
export function regularStatements(max: number): (text: string) => boolean {
  const uses = new LRUCache<string, number>({ max });
  const regulars = new Set<string>();
  return (text) => {
    if (regulars.has(text)) return true;
    if (regulars.size >= max || text.length > MAX_CHARACTERS) return false;
    const count = (uses.get(text) ?? 0) + 1;
    if (count < PREPARE_AFTER_USES) uses.set(text, count);
    else regulars.add(text);
    return false;
  };
}
