import sql, { empty, join, raw, type Sql } from 'sql-template-tag';

/** Whatever is interpolated into sql`…` travels as a parameter, unless it is itself a fragment. */
export { sql, join, raw, type Sql };

/**
 * A SET list for a PATCH whose schema names columns: those that were not sent stay as they are.
 * Its text is the same whichever were sent, so it is prepared once.
 */
export function assignments(schema: { shape: object }, sent: Record<string, unknown>): Sql {
  return join(
    Object.keys(schema.shape).map((name) => {
      const column = raw(`"${name}"`);
      return sql`${column} = case when ${sent[name] !== undefined} then ${sent[name]} else ${column} end`;
    }),
  );
}

/** A WHERE clause of those conditions that apply. */
export function where(...conditions: (Sql | false | undefined | null | '')[]): Sql {
  const present = conditions.filter((condition) => typeof condition === 'object' && condition);
  return present.length > 0 ? sql`where ${join(present, ' and ')}` : empty;
}
