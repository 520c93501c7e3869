// An MCP tool's action is `mcp.<server>.<tool>`. With `__` for each dot, it must fit a model's 64 characters.
import { hash } from 'node:crypto';

const MAX_SERVER_SLUG_LENGTH = 24;
const ROOM = 64 - 'mcp____'.length;

/** A name that loses its meaning, is too long or is taken ends in a hash of itself. */
function slugOf(name: string, maxLength: number, taken?: ReadonlySet<string>): string {
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const slug = plain.replace(/[^a-z\d-]+/g, '_').replace(/^[_-]+|[_-]+$/g, '');
  const isFit =
    slug && slug.length <= maxLength && !/(?![a-z])\p{L}/u.test(plain) && !taken?.has(slug);
  return isFit
    ? slug
    : `${slug.slice(0, maxLength - 7)}-${hash('sha256', name).slice(0, 6)}`.replace(/^-/, '');
}

export const slugOfServer = (name: string): string =>
  slugOf(name.trim().toLowerCase(), MAX_SERVER_SLUG_LENGTH);

export const slugOfTool = (name: string, serverSlug: string, taken: ReadonlySet<string>): string =>
  slugOf(name, ROOM - serverSlug.length, taken);
