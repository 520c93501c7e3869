import { CalendarClock } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, type Schedule as Stored } from '../../data/api.ts';
import { graphql, rowsOf, useGraphql, type ResultOf } from '../../data/graphql.ts';
import { EditDialog } from '../../ui/dialog.tsx';
import { Status, Time } from '../../ui/facts.tsx';
import { Checkbox, SelectField, TextArea, TextField } from '../../ui/fields.tsx';
import { Section } from '../../ui/page.tsx';
import { ChangeButton, DeleteButton, NewButton } from '../../ui/row-buttons.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { jsonText, type Values } from '../../ui/values.ts';

const SCHEDULE = graphql(`
  fragment Schedule on WorkflowSchedule {
    id
    cronExpression
    timezone
    inputs
    missedExecutionPolicy
    enabled
    nextRunAt
    lastRunAt
    lastError
  }
`);
const SCHEDULES = graphql(
  `
    query Schedules($id: UUID!) {
      workflow(id: $id) {
        schedules(first: 50, orderBy: [CREATED_AT_ASC]) {
          nodes {
            ...Schedule
          }
        }
      }
    }
  `,
  [SCHEDULE],
);

const POLICIES = [
  { value: 'skip', label: 'Drop them' },
  { value: 'run_immediately', label: 'Run once' },
  { value: 'queue', label: 'Run each, in order' },
];

interface ScheduleDialogProps {
  id: string;
  schedule?: ResultOf<typeof SCHEDULE>;
  onClose: () => void;
}

function ScheduleDialog({ id, schedule, onClose }: ScheduleDialogProps): ReactNode {
  function save(values: Values): Promise<unknown> {
    const fields = {
      id,
      cron_expression: values.text('cron_expression'),
      timezone: values.text('timezone'),
      inputs: values.json('inputs') ?? {},
      missed_execution_policy:
        values.choice<Stored['missed_execution_policy']>('missed_execution_policy'),
      enabled: values.isChecked('enabled'),
    };
    return schedule
      ? api.call('workflow_schedules_update', { ...fields, scheduleId: schedule.id })
      : api.call('workflow_schedules_create', fields);
  }
  return (
    <EditDialog what="schedule" row={schedule} onSubmit={save} onClose={onClose}>
      <TextField
        name="cron_expression"
        label="Cron expression"
        defaultValue={schedule?.cronExpression}
        hint="Minute, hour, day, month and weekday: 0 9 * * 1-5 is 9:00 on weekdays."
        required
      />
      <TextField
        name="timezone"
        label="Time zone"
        suggestions={Intl.supportedValuesOf('timeZone')}
        defaultValue={schedule?.timezone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone}
        required
      />
      <TextArea
        name="inputs"
        label="Inputs"
        isCode
        placeholder="{}"
        defaultValue={jsonText(schedule?.inputs)}
      />
      <SelectField
        name="missed_execution_policy"
        label="Times that were missed"
        choices={POLICIES}
        defaultValue={schedule?.missedExecutionPolicy}
      />
      <Checkbox name="enabled" label="Enabled" defaultChecked={schedule?.enabled ?? true} />
    </EditDialog>
  );
}

const inZone = (time: string, timeZone: string): string =>
  new Date(time).toLocaleString('en', {
    timeZone,
    dateStyle: 'full',
    timeStyle: 'short',
    hourCycle: 'h23',
  });

export function Schedules({ id }: { id: string }): ReactNode {
  return (
    <Section
      title="Schedules"
      about="Each starts the live revision at its times."
      actions={
        <NewButton what="schedule" dialog={(close) => <ScheduleDialog id={id} onClose={close} />} />
      }
    >
      <Loaded query={useGraphql(SCHEDULES, { id }, { refetchInterval: 30_000 })}>
        {({ workflow }) => (
          <Table
            label="Schedules"
            rows={rowsOf(workflow?.schedules)}
            empty={<Empty icon={CalendarClock} title="No schedules yet" />}
            columns={{
              When: ({ cronExpression, timezone }) => (
                <>
                  <code>{cronExpression}</code>
                  <small>{timezone}</small>
                </>
              ),
              'Next run': ({ enabled, nextRunAt, timezone }) =>
                enabled && nextRunAt ? (
                  <>
                    <Time value={nextRunAt} />
                    <small>{inZone(nextRunAt, timezone)}</small>
                  </>
                ) : (
                  <Status value="disabled" />
                ),
              'Last run': ({ lastRunAt, lastError }) => (
                <>
                  <Time value={lastRunAt} otherwise="Never" />
                  <small className="bad">{lastError}</small>
                </>
              ),
            }}
            actions={(schedule) => (
              <>
                <ChangeButton
                  name="the schedule"
                  dialog={(close) => <ScheduleDialog id={id} schedule={schedule} onClose={close} />}
                />
                <DeleteButton
                  name="the schedule"
                  about="The runs that it started stay."
                  onConfirm={() =>
                    api.call('workflow_schedules_delete', { id, scheduleId: schedule.id })
                  }
                />
              </>
            )}
          />
        )}
      </Loaded>
    </Section>
  );
}
