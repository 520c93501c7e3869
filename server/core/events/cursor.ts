import { z } from 'zod';

const PROBLEM = 'must be the event_cursor of an event, or 0 for the start';

/** Clients keep it in URLs and local storage, so it is taken as text too. */
export const eventCursor = z
  .union([z.number(), z.string().regex(/^\d+$/, PROBLEM).transform(Number)], PROBLEM)
  .pipe(
    z
      .int(PROBLEM)
      .min(0, PROBLEM)
      .max(2 ** 31 - 2, PROBLEM),
  );
