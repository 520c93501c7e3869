import { ChartColumn, Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, type Output } from '../../data/api.ts';
import { useOperation } from '../../data/queries.ts';
import { BarChart } from '../../ui/bar-chart.tsx';
import { DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { Badge, Facts, Time } from '../../ui/facts.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Name } from '../../ui/name.tsx';
import { Section } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

const DAYS = 30;
const DAY_MS = 86_400_000;

const count = (tokens: number): string => tokens.toLocaleString('en');

function Spent({ budget }: { budget: Output<'usage_get_budget'>['data']['plan'] }): ReactNode {
  const { used_today, daily_tokens, state } = budget;
  return (
    <>
      {count(used_today)}
      {daily_tokens === null ? ', with no limit' : ` of ${count(daily_tokens)}`}{' '}
      {state === 'warn' && <Badge tone="warn">nearly used up</Badge>}
      {state === 'block' && <Badge tone="bad">used up</Badge>}
    </>
  );
}

function Budget(): ReactNode {
  const query = useOperation('usage_get_budget', {});
  const form = (close: () => void): ReactNode => (
    <FormDialog
      title="The budget of your models"
      submit="Save"
      onClose={close}
      onSubmit={(values) =>
        api.call('usage_set_budget', { daily_tokens: values.number('daily_tokens') ?? null })
      }
    >
      <TextField
        name="daily_tokens"
        label="Tokens a day"
        type="number"
        defaultValue={query.data?.data.daily_tokens ?? ''}
        hint="Leave it empty for no limit."
      />
    </FormDialog>
  );
  return (
    <Section
      title="Today"
      actions={
        <DialogButton icon={Pencil} dialog={form}>
          Set the budget
        </DialogButton>
      }
    >
      <Loaded query={query}>
        {({ data }) => (
          <Facts
            facts={{
              'Your models': <Spent budget={data} />,
              'This server’s model': <Spent budget={data.plan} />,
              'Starts again': <Time value={data.resets_at} />,
            }}
          />
        )}
      </Loaded>
    </Section>
  );
}

/** The server lists only the days on which a model was used. */
function barsOf(rows: Output<'usage_list'>['data']): { label: string; value: number }[] {
  return Array.from({ length: DAYS }, (_, index) => {
    const time = new Date(Date.now() - (DAYS - 1 - index) * DAY_MS);
    return {
      label: time.toLocaleDateString('en', { month: 'short', day: 'numeric', timeZone: 'UTC' }),
      value: rows.find(({ day }) => day === time.toISOString().slice(0, 10))?.total_tokens ?? 0,
    };
  });
}

export function Usage(): ReactNode {
  return (
    <>
      <Budget />
      <Section title={`The last ${DAYS} days`} about="Days are in UTC.">
        <Loaded query={useOperation('usage_list', {})}>
          {({ data }) => <BarChart unit="tokens" bars={barsOf(data)} />}
        </Loaded>
        <Loaded query={useOperation('usage_list', { group_by: 'model,agent', limit: 100 })}>
          {({ data }) => (
            <Table
              label="Token use"
              rows={data}
              empty={<Empty icon={ChartColumn} title="No model was used" />}
              columns={{
                Model: ({ model }) => model,
                Agent: ({ agent_id }) => (agent_id ? <Name id={agent_id} /> : '—'),
                Requests: ({ requests }) => count(requests),
                'Tokens in': ({ input_tokens }) => count(input_tokens),
                'Tokens out': ({ output_tokens }) => count(output_tokens),
              }}
            />
          )}
        </Loaded>
      </Section>
    </>
  );
}
