import { expect, test } from 'vitest';
import {
  readCron,
  readTimeZone,
  timesAfter,
  timesToRun,
} from '../../../server/features/schedules/cron.ts';

const NEW_YORK = 'America/New_York';
const iso = (time: number) => new Date(time).toISOString().slice(0, 16);

test.each([
  ['30 2 * * *', NEW_YORK, '2027-03-13T12:00Z', '2027-03-14T07:30 2027-03-15T06:30'],
  ['30 2 * * *', NEW_YORK, '2027-03-14T07:10Z', '2027-03-14T07:30 2027-03-15T06:30'],
  ['30 2 * * *', NEW_YORK, '2027-03-14T07:30Z', '2027-03-15T06:30'],
  ['30 1 * * *', NEW_YORK, '2027-11-06T12:00Z', '2027-11-07T05:30 2027-11-08T06:30'],
  ['30 1 * * *', NEW_YORK, '2027-11-07T06:10Z', '2027-11-08T06:30'],
  [
    '0 * * * *',
    NEW_YORK,
    '2027-11-07T04:30Z',
    '2027-11-07T05:00 2027-11-07T06:00 2027-11-07T07:00',
  ],
  ['0 9 13 * 5', 'UTC', '2027-01-02T00:00Z', '2027-01-08T09:00 2027-01-13T09:00 2027-01-15T09:00'],
  ['0 9 * * MON-FRI', 'Asia/Kathmandu', '2027-01-01T12:00Z', '2027-01-04T03:15'],
  ['0 0 29 2 *', 'UTC', '2028-03-01T00:00Z', '2032-02-29T00:00'],
])('%s in %s after %s', (cron_expression, timezone, after, expected) => {
  const times = expected.split(' ');
  expect(
    [...timesAfter({ cron_expression, timezone }, Date.parse(after)).take(times.length)].map(iso),
  ).toEqual(times);
});

test('only five fields that name a real time, and only IANA zones, are read', () => {
  for (const text of [
    '* * * *',
    '* * * * * *',
    '61 * * * *',
    '0 0 30 2 *',
    'H * * * *',
    '@daily',
    '',
  ])
    expect(readCron(text)).toBeUndefined();
  expect(readCron(' 0  9 * *\tthu ')).toBe('0 9 * * thu');
  expect(['america/new_york', 'Asia/Kolkata', '+01:00', 'Mars/Olympus'].map(readTimeZone)).toEqual([
    NEW_YORK,
    'Asia/Kolkata',
    undefined,
    undefined,
  ]);
});

test('after a year away, `queue` runs the last 100 that were missed, in order', () => {
  const [first, now] = [Date.parse('2026-01-01T00:00Z'), Date.parse('2027-01-01T00:00:30Z')];
  const schedule = {
    cron_expression: '* * * * *',
    timezone: 'UTC',
    missed_execution_policy: 'queue' as const,
  };
  const { times, skippedAt } = timesToRun(schedule, { first, now, missedBefore: now });
  expect([times.length, iso(times[0]), iso(times.at(-1))]).toEqual([
    100,
    '2026-12-31T22:21',
    '2027-01-01T00:00',
  ]);
  expect(iso(skippedAt)).toBe('2026-12-31T22:20');
});
