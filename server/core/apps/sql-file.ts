// An app's SQL as Postgres's own parser reads it, so that an error can name its file and its line.
import type { Node, ParseResult } from 'libpg-query';
import { StartupError } from '../startup-error.ts';

export interface SqlFile {
  /** From the app's folder, with forward slashes. */
  file: string;
  text: string;
  /** The line of `file` on which `text` begins. 1 when left out. */
  firstLine?: number;
}

export interface SqlStatement {
  node: Node;
  text: string;
  /** Where it begins in the text of its file. */
  offset: number;
  source: SqlFile;
}

const LEADING_COMMENTS = /^(?:\s+|--[^\n]*|\/\*[\s\S]*?\*\/)*/;

function placeIn({ file, text, firstLine = 1 }: SqlFile, offset: number): string {
  return `${file}:${firstLine + text.slice(0, offset).split('\n').length - 1}`;
}

/** Postgres counts characters, where a JavaScript string counts UTF-16 units. */
const unitsOf = (text: string, characters: number): number =>
  Array.from(text).slice(0, characters).join('').length;

/** `position` is Postgres's, and counts the statement's characters from 1. */
export function errorAt(statement: SqlStatement, message: string, position = 1): StartupError {
  const offset = statement.offset + unitsOf(statement.text, position - 1);
  return new StartupError(`${placeIn(statement.source, offset)}: ${message}`);
}

export async function statementsOf(source: SqlFile): Promise<SqlStatement[]> {
  if (!source.text.trim()) return [];
  // The parser takes this character for the end, and would drop the rules after it without a word.
  const zero = source.text.indexOf('\0');
  if (zero >= 0)
    throw new StartupError(`${placeIn(source, zero)}: SQL cannot hold U+0000. Remove it.`);
  const { parse, hasSqlDetails } = await import('libpg-query');
  const { stmts = [] } = (await parse(source.text).catch((error: unknown) => {
    if (!hasSqlDetails(error)) throw error;
    const offset = unitsOf(source.text, error.sqlDetails.cursorPosition);
    throw new StartupError(`${placeIn(source, offset)}: ${error.message}.`);
  })) as ParseResult;

  const bytes = Buffer.from(source.text);
  let [offset, bytesBefore] = [0, 0];
  return stmts.map(({ stmt, stmt_location: start = 0, stmt_len: length }) => {
    offset += bytes.toString('utf8', bytesBefore, start).length;
    bytesBefore = start;
    const text = bytes.toString('utf8', start, length ? start + length : undefined);
    const skipped = LEADING_COMMENTS.exec(text)?.[0].length ?? 0;
    return { node: stmt as Node, text: text.slice(skipped), offset: offset + skipped, source };
  });
}
