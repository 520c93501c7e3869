import { takeWrites } from '../instruments.ts';
import type { Trial } from '../judge.ts';
import { asRefusal, type Session } from '../session.ts';

/** Runs a statement as the request role, and undoes it. `$1` is the arguments, as JSON. */
export function bySql(session: Session, statement: string): Trial['call'] {
  return async (user, args) => {
    if (!user) throw new TypeError('A statement takes a user');
    try {
      return await session.asRequest(user, async () => {
        const rows = await session.query(
          statement,
          statement.includes('$1') ? [JSON.stringify(args)] : [],
        );
        await session.query('reset role');
        // Rows that are in no order must not make two answers differ.
        const text = rows
          .map((row) => JSON.stringify(row))
          .sort()
          .join('\n');
        return { isSuccess: true, text, writes: await takeWrites(session) };
      });
    } catch (error) {
      return { isSuccess: false, text: asRefusal(error).message, writes: [] };
    }
  };
}
