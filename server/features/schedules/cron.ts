import { CronExpressionParser } from 'cron-parser';

export interface Timetable {
  cron_expression: string;
  timezone: string;
}

export const POLICIES = ['skip', 'run_immediately', 'queue'] as const;
const MAX_QUEUED = 100;
const HOUR_MS = 3_600_000;

/** Five fields that name some time. Undefined otherwise. `H`, a random value, is not standard. */
export function readCron(text: string): string | undefined {
  const expression = text.trim().replace(/\s+/g, ' ');
  if (expression.length > 200 || expression.split(' ').length !== 5 || /\bH\b/i.test(expression))
    return undefined;
  try {
    CronExpressionParser.parse(expression, { tz: 'UTC' }).next();
    return expression;
  } catch {
    return undefined;
  }
}

/** An IANA name, in its usual case. Intl would rename Asia/Kolkata to Asia/Calcutta, and take "+01:00". */
export function readTimeZone(text: string): string | undefined {
  const name = text.trim();
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions();
    if (!/^[a-z]/i.test(name)) return undefined;
    return timeZone.toLowerCase() === name.toLowerCase() ? timeZone : name;
  } catch {
    return undefined;
  }
}

function offsetAt(time: number, timeZone: string): string | undefined {
  return new Date(time)
    .toLocaleString('en', { timeZone, timeZoneName: 'longOffset' })
    .split('GMT')[1];
}

/**
 * Every time after `after`. A time that daylight saving skips comes once, an hour late by the old
 * clock; one that it repeats comes once, the first time. cron-parser gets both right only when it
 * walks through the change, so just after one it is started from before.
 */
export function* timesAfter(
  { cron_expression, timezone }: Timetable,
  after: number,
): Generator<number, never> {
  const isEveryHour = cron_expression.split(' ')[1] === '*';
  const isJustAfterChange =
    !isEveryHour && offsetAt(after, timezone) !== offsetAt(after - 3 * HOUR_MS, timezone);
  const currentDate = new Date(isJustAfterChange ? after - 6 * HOUR_MS : after);
  const times = CronExpressionParser.parse(cron_expression, { currentDate, tz: timezone });
  for (;;) {
    const time = times.next().getTime();
    if (time > after) yield time;
  }
}

export const nextTime = (timetable: Timetable, after: number): number =>
  timesAfter(timetable, after).next().value;

/** The last `count` times from `first` to `now`. It looks back further and further, since a year may have passed. */
function latestTimes(timetable: Timetable, first: number, now: number, count: number): number[] {
  for (let span = 2 * HOUR_MS; ; span *= 2) {
    const from = Math.max(first - 1, now - span);
    const times: number[] = [];
    for (const time of timesAfter(timetable, from)) {
      if (time > now) break;
      times.push(time);
    }
    if (times.length >= count || from < first) return times.slice(-count);
  }
}

/**
 * The times to start a run for, oldest first, and the latest missed time that gets none. `first` is
 * the time that the schedule was waiting for.
 */
export function timesToRun(
  schedule: Timetable & { missed_execution_policy: (typeof POLICIES)[number] },
  { first, now, missedBefore }: { first: number; now: number; missedBefore: number },
): { times: number[]; skippedAt: number | undefined } {
  const due = [...new Set([first, ...latestTimes(schedule, first, now, MAX_QUEUED + 2)])].slice(
    -MAX_QUEUED - 2,
  );
  const missed = due.filter((time) => time < missedBefore);
  const keep = { skip: 0, run_immediately: 1, queue: MAX_QUEUED }[schedule.missed_execution_policy];
  const skipped = Math.max(missed.length - keep, 0);
  return { times: due.slice(skipped), skippedAt: due[skipped - 1] };
}
