import type { JobDefinition } from '../../core/jobs/define.ts';
import type { Operation } from '../../core/operations/define.ts';
import { startScheduledRuns } from './clock.ts';
import * as schedules from './schedules.ts';

export { startScheduleClock } from './clock.ts';
export type { Timetable } from './cron.ts';
export { timetableFields } from './fields.ts';
export const scheduleOperations: Operation[] = Object.values(schedules);
export const scheduleTasks: JobDefinition[] = [startScheduledRuns];
