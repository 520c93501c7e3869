import { regularStatements } from '../../core/database/regulars.ts';
import type { Sql } from '../../core/database/sql.ts';
import type { Statement } from '../../core/database/transaction.ts';

const isRegular = regularStatements(400);

/** A statement on an app's tables. The comment keeps it apart from one of ours with the same text, whose bigints are numbers. */
export function appStatement({ text, values }: Sql): Statement {
  return { text: `/* app */ ${text}`, values, isExact: true, isAdHoc: !isRegular(text) };
}
