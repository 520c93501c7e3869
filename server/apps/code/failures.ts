// Tells a team where its own code went wrong, which the caller's answer never does.
import { databaseErrorBehind } from '../../core/database/errors.ts';
import { TransactionEnded } from '../../core/database/transaction.ts';
import type { Logger } from '../../core/logger.ts';

/** Bad SQL, a value that Postgres cannot read, a missing grant, and an exception that a function raised. */
const MISTAKE = /^(42|22|P0|0A|21|25006)/;
const QUOTED_VALUE = /(?<=: )".*"$|(?<=value )".*"/s;
const OWN_CODE = new URL('.', import.meta.url).href;

const FIXES: [RegExp, string][] = [
  [
    /^permission denied for table/,
    "Name only the columns that the table's policy file grants: select * needs them all.",
  ],
  [
    /type (uuid|json)|malformed array/,
    'Write a list as: = any (${list}), and JSON as: ${JSON.stringify(value)}.',
  ],
];

/** Call it while the app's code is on the stack. It gives what logs a failure of that statement, with its place. */
export function statementReporter(logger: Logger): (error: unknown) => void {
  const origin = new Error();
  return (error) => {
    const { code = '', message = '', hint } = databaseErrorBehind(error) ?? {};
    const frames = origin.stack?.split('\n').slice(1) ?? [];
    const at = frames.find((frame) => !frame.includes(OWN_CODE))?.replace(/^\s*at /, '');
    if (error instanceof TransactionEnded)
      return logger.error(
        { at },
        'A statement came after its transaction had ended. Is an await missing?',
      );
    // A policy that refuses a row is at work, and no mistake.
    if (!MISTAKE.test(code) || message.includes('row-level security')) return;
    const fix = hint ?? FIXES.find(([pattern]) => pattern.test(message))?.[1];
    logger.warn(
      { at, code, fix },
      `A statement of the app's failed: ${message.replace(QUOTED_VALUE, '"…"')}`,
    );
  };
}
