import { parsedText, withDefault } from '../../core/operations/fields.ts';
import { readCron, readTimeZone } from './cron.ts';

export const cron_expression = parsedText(
  readCron,
  'must be five cron fields that name a real time, such as "0 9 * * 1"',
);
export const timezone = parsedText(
  readTimeZone,
  'must be an IANA time zone, such as America/New_York',
);

export const timetableFields = { cron_expression, timezone: withDefault(timezone, 'UTC') };
