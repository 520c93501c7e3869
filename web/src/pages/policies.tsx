import { ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { useActions } from '../data/actions.ts';
import { api, type ActionPolicy } from '../data/api.ts';
import { graphql, usePages } from '../data/graphql.ts';
import { useTenant } from '../data/tenant.ts';
import { EditDialog } from '../ui/dialog.tsx';
import { Status } from '../ui/facts.tsx';
import { Checkbox, SelectField, TextArea, TextField } from '../ui/fields.tsx';
import { Page } from '../ui/page.tsx';
import { ChangeButton, DeleteButton, NewButton } from '../ui/row-buttons.tsx';
import { Empty } from '../ui/states.tsx';
import { PagedTable } from '../ui/table.tsx';
import { toast } from '../ui/toasts.tsx';
import type { Values } from '../ui/values.ts';

const POLICIES = graphql(`
  query Policies($after: Cursor) {
    actionPolicies(first: 50, after: $after) {
      nodes {
        id
        name
        action
        when
        decision
        enabled
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

type Policy = Pick<ActionPolicy, 'id' | 'name' | 'action' | 'when' | 'enabled'> & {
  decision: string;
};

const DECISIONS = [
  { value: 'pending_approval', label: 'Hold it for approval' },
  { value: 'block', label: 'Block it' },
  { value: 'allow', label: 'Allow it' },
];

function PolicyDialog({ policy, onClose }: { policy?: Policy; onClose: () => void }): ReactNode {
  const catalog = useActions(useTenant().workspace.id).data ?? [];
  async function save(values: Values): Promise<void> {
    const fields = {
      name: values.optional('name') ?? null,
      action: values.text('action'),
      when: values.optional('when') ?? null,
      decision: values.choice<ActionPolicy['decision']>('decision'),
      enabled: values.isChecked('enabled'),
    };
    const { warnings } = await (policy
      ? api.call('action_policies_update', { id: policy.id, ...fields })
      : api.call('action_policies_create', fields));
    for (const warning of warnings) toast(`Saved, with a warning. ${warning}`, true);
  }
  return (
    <EditDialog what="policy" row={policy} onSubmit={save} onClose={onClose}>
      <TextField
        name="action"
        label="Action"
        suggestions={catalog.map(({ name }) => name)}
        defaultValue={policy?.action}
        hint="A name, in which * stands for any text."
        required
      />
      <TextArea
        name="when"
        label="Only when"
        isCode
        defaultValue={policy?.when ?? ''}
        placeholder="has(args.amount) && args.amount > 100"
        hint="An expression. One that fails counts as a match."
      />
      <SelectField
        name="decision"
        label="Decision"
        choices={DECISIONS}
        defaultValue={policy?.decision}
      />
      <TextField name="name" label="Name" defaultValue={policy?.name ?? ''} />
      <Checkbox name="enabled" label="Enabled" defaultChecked={policy?.enabled ?? true} />
    </EditDialog>
  );
}

export default function PoliciesPage(): ReactNode {
  const { isAdmin } = useTenant();
  return (
    <Page
      title="Policies"
      about="They govern each action of a workflow, an agent or a program. The strictest match wins."
      actions={
        isAdmin && <NewButton what="policy" dialog={(close) => <PolicyDialog onClose={close} />} />
      }
    >
      <PagedTable
        label="Policies"
        pages={usePages(POLICIES, {}, (data) => data.actionPolicies)}
        empty={
          <Empty icon={ShieldCheck} title="Every action is allowed">
            A policy blocks an action, or holds it until an admin approves.
          </Empty>
        }
        columns={{
          Action: ({ action, name }) => (
            <>
              {action}
              <small>{name}</small>
            </>
          ),
          When: ({ when }) => (when ? <code>{when}</code> : 'Always'),
          Decision: ({ decision, enabled }) => <Status value={enabled ? decision : 'disabled'} />,
        }}
        actions={(policy) =>
          isAdmin && (
            <>
              <ChangeButton
                name={policy.action}
                dialog={(close) => <PolicyDialog policy={policy} onClose={close} />}
              />
              <DeleteButton
                name={policy.action}
                about="What no other policy matches is then allowed."
                onConfirm={() => api.call('action_policies_delete', { id: policy.id })}
              />
            </>
          )
        }
      />
    </Page>
  );
}
