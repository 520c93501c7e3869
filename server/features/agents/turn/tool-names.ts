import { hash } from 'node:crypto';
import { matchesGlob, nameForModels } from '../../actions/index.ts';

const ALLOWED = /^[a-zA-Z_][\w-]{0,63}$/;

/** A name that every provider takes: `orders.lookup` is `orders__lookup`. A hash keeps the others apart. */
export function wireNameOf(name: string, isTaken: (name: string) => boolean = () => false): string {
  const plain = nameForModels(name);
  if (ALLOWED.test(plain) && !isTaken(plain)) return plain;
  const stem = plain.replace(/[^\w-]/g, '_').replace(/^(?![a-zA-Z_])/, '_');
  return `${stem.slice(0, 55)}_${hash('sha256', name).slice(0, 8)}`;
}

const spelled = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[^\p{L}\d*]+/gu, '_')
    .replace(/^_|_$/g, '');

/**
 * Whether an entry of `confirm_before` means this tool. Asking once too often is the lesser harm,
 * so punctuation does not count, and an MCP tool goes by its server's own name for it too.
 */
export function namesTool(entry: string, tool: string): boolean {
  const names = [tool, tool.replace(/^mcp\.[^.]+\./, '')];
  return names.some((name) => matchesGlob(spelled(entry), spelled(name)));
}
