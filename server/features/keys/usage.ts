import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { found, invalid } from '../../core/errors.ts';
import { DAY_MS, startOf } from '../../core/limits/key-usage.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { one, time, uuid } from '../../core/operations/envelopes.ts';
import { parsedText, queryInteger } from '../../core/operations/fields.ts';

const MAX_DAYS = 366;

const dateOrTime = z.union([z.iso.date(), z.iso.datetime({ offset: true, local: true })]);

/** The start of the UTC day that the text falls in. A time with no zone is UTC. */
function parseDay(given: string): number | undefined {
  // An offset's "+" arrives as a space unless it was escaped.
  const text = given.trim().replace(/ (\d\d:\d\d)$/, '+$1');
  if (!dateOrTime.safeParse(text).success) return undefined;
  const moment = Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
  return moment >= 0 ? startOf(DAY_MS, moment) : undefined;
}

const day = parsedText(parseDay, 'must be a date such as 2026-01-31');
const isoDate = (moment: number): string => new Date(moment).toISOString().slice(0, 10);

const usage = z.object({
  key_id: uuid,
  days: z.int(),
  from: z.iso.date(),
  to: z.iso.date(),
  total_requests: z.int(),
  last_used_at: time.nullable(),
  sparkline: z.array(z.int()).describe('Requests on each UTC day, from `from` to `to`.'),
});

export const getKeyUsage = defineOperation({
  name: 'api_keys_usage',
  summary: "A key's requests by day",
  method: 'GET',
  path: '/api/v2/developer/api-keys/:id/usage',
  access: { scope: 'session' },
  query: z.object({
    days: queryInteger(1, MAX_DAYS).default(7).describe('Ending with `to`, or today. Default: 7.'),
    from: day.optional(),
    to: day.optional(),
  }),
  output: one(usage),
  async handler({ db, params, query, services }) {
    const to = query.to ?? startOf(DAY_MS, Date.now());
    const from = query.from ?? to - (query.days - 1) * DAY_MS;
    const days = (to - from) / DAY_MS + 1;
    if (days < 1) throw invalid('from', 'must not be after to');
    if (days > MAX_DAYS) throw invalid('from', `must be within ${MAX_DAYS} days of to`);

    await services.keyUsage.flush();
    const [keys, counts] = await Promise.all([
      db.query<{ key_id: string; last_used_at: string | null }>(sql`
        select id as key_id, lvng.api_keys_last_used_at(api_keys) as last_used_at
        from lvng.api_keys where id = ${params.id}`),
      db.queryAndMayCommit<{ date: string; requests: number }>(sql`
        select hour::date as date, sum(requests)::bigint as requests from lvng.api_key_usage
        where api_key_id = ${params.id} and hour >= ${isoDate(from)}::date and hour < ${isoDate(to)}::date + 1
        group by 1`),
    ]);

    const byDate = new Map(counts.map(({ date, requests }) => [date, requests]));
    const sparkline = Array.from(
      { length: days },
      (_, index) => byDate.get(isoDate(from + index * DAY_MS)) ?? 0,
    );
    const total_requests = sparkline.reduce((sum, requests) => sum + requests, 0);
    const period = { days, from: isoDate(from), to: isoDate(to) };
    return {
      success: true,
      data: { ...found(keys, 'API key'), ...period, total_requests, sparkline },
    };
  },
});
