import { Zap } from 'lucide-react';
import { use, useState, type ReactNode } from 'react';
import { api, type Input } from '../../data/api.ts';
import { graphql, rowsOf, useGraphql, type ResultOf } from '../../data/graphql.ts';
import { server } from '../../data/session.ts';
import { SecretDialog } from '../../ui/dialog.tsx';
import { Status } from '../../ui/facts.tsx';
import { Checkbox, SelectField, TextArea } from '../../ui/fields.tsx';
import { Section } from '../../ui/page.tsx';
import { ChangeButton, DeleteButton, NewButton } from '../../ui/row-buttons.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';

const TRIGGER = graphql(`
  fragment Trigger on WorkflowTrigger {
    id
    type
    event
    when
    enabled
    lastError
  }
`);
const TRIGGERS = graphql(
  `
    query Triggers($id: UUID!) {
      workflow(id: $id) {
        triggers(first: 50, orderBy: [CREATED_AT_ASC]) {
          nodes {
            ...Trigger
          }
        }
      }
    }
  `,
  [TRIGGER],
);

type EventName = NonNullable<Input<'workflow_triggers_update'>['event']>;

const TYPES = [
  { value: 'event', label: 'An event' },
  { value: 'webhook', label: 'A post to a secret URL' },
];

interface TriggerDialogProps {
  id: string;
  trigger?: ResultOf<typeof TRIGGER>;
  onClose: () => void;
}

function TriggerDialog({ id, trigger, onClose }: TriggerDialogProps): ReactNode {
  const { events } = use(server).capabilities;
  const [isEvent, setEvent] = useState(trigger?.type !== 'webhook');
  async function save(values: Values): Promise<string | null> {
    const fields = {
      id,
      event: isEvent ? values.choice<EventName>('event') : undefined,
      when: values.optional('when') ?? null,
      enabled: values.isChecked('enabled'),
    };
    const type = isEvent ? 'event' : 'webhook';
    if (!trigger) return (await api.call('workflow_triggers_create', { ...fields, type })).data.url;
    await api.call('workflow_triggers_update', { ...fields, triggerId: trigger.id });
    return null;
  }
  return (
    <SecretDialog
      title={trigger ? 'Change the trigger' : 'New trigger'}
      submit="Save"
      secretTitle="The trigger’s URL"
      below={() => <p className="muted">What is posted to it becomes the inputs of a run.</p>}
      onSubmit={save}
      onClose={onClose}
    >
      {!trigger && (
        <SelectField
          name="type"
          label="Starts on"
          choices={TYPES}
          onChange={({ target }) => setEvent(target.value === 'event')}
        />
      )}
      {isEvent && (
        <SelectField
          name="event"
          label="Event"
          choices={events}
          defaultValue={trigger?.event ?? undefined}
        />
      )}
      <TextArea
        name="when"
        label="Only when"
        isCode
        defaultValue={trigger?.when ?? ''}
        placeholder="content.startsWith('/deploy')"
        hint="An expression over the inputs."
      />
      <Checkbox name="enabled" label="Enabled" defaultChecked={trigger?.enabled ?? true} />
    </SecretDialog>
  );
}

export function Triggers({ id }: { id: string }): ReactNode {
  return (
    <Section
      title="Triggers"
      about="Each starts the live revision on an event, or on a post from outside."
      actions={
        <NewButton what="trigger" dialog={(close) => <TriggerDialog id={id} onClose={close} />} />
      }
    >
      <Loaded query={useGraphql(TRIGGERS, { id })}>
        {({ workflow }) => (
          <Table
            label="Triggers"
            rows={rowsOf(workflow?.triggers)}
            empty={<Empty icon={Zap} title="No triggers yet" />}
            columns={{
              'Starts on': ({ event }) => event ?? 'A post to its URL',
              When: ({ when }) => (when ? <code>{when}</code> : 'Always'),
              Status: ({ enabled, lastError }) => (
                <>
                  <Status value={enabled ? 'enabled' : 'disabled'} />
                  <small className="bad">{lastError}</small>
                </>
              ),
            }}
            actions={(trigger) => (
              <>
                <ChangeButton
                  name="the trigger"
                  dialog={(close) => <TriggerDialog id={id} trigger={trigger} onClose={close} />}
                />
                <DeleteButton
                  name="the trigger"
                  about="The runs that it started stay."
                  onConfirm={() =>
                    api.call('workflow_triggers_delete', { id, triggerId: trigger.id })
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
