import { Cpu } from 'lucide-react';
import type { ReactNode } from 'react';
import { useRoute } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, rowsOf, useGraphql } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { Button } from '../../ui/button.tsx';
import { Badge } from '../../ui/facts.tsx';
import { Page, Tabs } from '../../ui/page.tsx';
import { ChangeButton, DeleteButton, NewButton } from '../../ui/row-buttons.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { toast } from '../../ui/toasts.tsx';
import { MODEL, ModelDialog } from './model-dialog.tsx';
import { Usage } from './usage.tsx';

const MODELS = graphql(
  `
    query Models {
      models(first: 100, orderBy: [NAME_ASC]) {
        nodes {
          ...Model
        }
      }
    }
  `,
  [MODEL],
);

const TABS = [
  { href: '/models', label: 'Your models' },
  { href: '/models/usage', label: 'Token use' },
];

async function verify(id: string): Promise<void> {
  const { error, response_time_ms, tool_calling } = (await api.call('models_verify', { id })).data;
  if (error) throw new Error(error);
  toast(
    `It answered in ${response_time_ms} ms${tool_calling === 'not_detected' ? ', but called no tool' : ''}`,
  );
}

function ModelList(): ReactNode {
  const { isAdmin } = useTenant();
  return (
    <Loaded query={useGraphql(MODELS, {})}>
      {({ models }) => (
        <Table
          label="Models"
          rows={rowsOf(models)}
          empty={
            <Empty icon={Cpu} title="No models yet">
              Until an admin adds one, this server’s own model answers, if it has one.
            </Empty>
          }
          columns={{
            Name: ({ name, isDefault }) => (
              <>
                {name} {isDefault && <Badge tone="info">default</Badge>}
              </>
            ),
            Model: ({ model }) => <code>{model}</code>,
            Provider: ({ provider, baseUrl }) => (
              <>
                {provider}
                <small>{baseUrl}</small>
              </>
            ),
            Kind: ({ kind }) => kind,
          }}
          actions={(model) =>
            isAdmin && (
              <>
                <Button look="quiet" onClick={() => verify(model.id)}>
                  Test
                </Button>
                <ChangeButton
                  name={model.name}
                  dialog={(close) => <ModelDialog model={model} onClose={close} />}
                />
                <DeleteButton
                  name={model.name}
                  about="Agents that name it get the default model."
                  onConfirm={() => api.call('models_delete', { id: model.id })}
                />
              </>
            )
          }
        />
      )}
    </Loaded>
  );
}

export default function ModelsPage(): ReactNode {
  const { isAdmin } = useTenant();
  const [isUsage] = useRoute('/models/usage');
  return (
    <Page
      title="Models"
      about="What agents talk to, and what knowledge is embedded with."
      actions={
        isAdmin && <NewButton what="model" dialog={(close) => <ModelDialog onClose={close} />} />
      }
    >
      {isAdmin && <Tabs tabs={TABS} />}
      {isAdmin && isUsage ? <Usage /> : <ModelList />}
    </Page>
  );
}
