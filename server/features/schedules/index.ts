import { type Module, operationsIn } from '../../core/modules/module.ts';
import { queueDueSchedules, startScheduledRuns } from './clock.ts';
import { graphql } from './graphql.ts';
import * as scheduleRoutes from './schedules.ts';

export { nextTime, type Timetable } from './cron.ts';
export { timetableFields } from './fields.ts';

export const schedules: Module = {
  name: 'schedules',
  operations: operationsIn(scheduleRoutes),
  jobs: [startScheduledRuns],
  cron: [queueDueSchedules],
  graphql,
};
