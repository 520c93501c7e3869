import { Cable, Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link, Route, Switch, useLocation } from 'wouter';
import { api, type Input } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { Time } from '../../ui/facts.tsx';
import { SelectField } from '../../ui/fields.tsx';
import { NotFound, Page } from '../../ui/page.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';
import { IntegrationPage } from './integration.tsx';
import { ConfigFields, configIn, ConnectionStatus, PLATFORMS, titleOf } from './platforms.tsx';

const INTEGRATIONS = graphql(`
  query Integrations($workspaceId: UUID!, $after: Cursor) {
    platformIntegrations(first: 50, after: $after, condition: { workspaceId: $workspaceId }) {
      nodes {
        id
        platform
        enabled
        connected
        lastConnectedAt
        channels(first: 1, condition: { autoSyncMessages: true }) {
          totalCount
        }
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

function ConnectDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { workspace } = useTenant();
  const [, navigate] = useLocation();
  const [platform, setPlatform] = useState('slack');
  async function connect(values: Values): Promise<void> {
    const { integration } = await api.call('platform_integrations_create', {
      workspace_id: workspace.id,
      platform: values.choice<Input<'platform_integrations_create'>['platform']>('platform'),
      config: configIn(values, platform),
    });
    navigate(`/integrations/${integration.id}`);
  }
  return (
    <FormDialog
      title="Connect a platform"
      about="Credentials are encrypted, and never shown again."
      submit="Connect"
      onSubmit={connect}
      onClose={onClose}
    >
      <SelectField
        name="platform"
        label="Platform"
        value={platform}
        onChange={({ target }) => setPlatform(target.value)}
        choices={Object.keys(PLATFORMS).map((value) => ({ value, label: titleOf(value) }))}
      />
      <ConfigFields platform={platform} isNew />
    </FormDialog>
  );
}

function IntegrationsPage(): ReactNode {
  const { workspace } = useTenant();
  return (
    <Page
      title="Integrations"
      about="Sync a platform's channels with conversations, and let workflows post there."
      actions={
        <DialogButton
          look="primary"
          icon={Plus}
          dialog={(close) => <ConnectDialog onClose={close} />}
        >
          Connect a platform
        </DialogButton>
      }
    >
      <PagedTable
        label="Integrations"
        pages={usePages(
          INTEGRATIONS,
          { workspaceId: workspace.id },
          (data) => data.platformIntegrations,
        )}
        empty={
          <Empty icon={Cable} title="Nothing is connected">
            This workspace can have one each of Slack, Discord and Microsoft Teams.
          </Empty>
        }
        columns={{
          Platform: ({ id, platform }) => (
            <Link href={`/integrations/${id}`}>{titleOf(platform)}</Link>
          ),
          Status: (integration) => <ConnectionStatus {...integration} />,
          'Synced channels': ({ channels }) => channels.totalCount,
          'Last connected': ({ lastConnectedAt }) => (
            <Time value={lastConnectedAt} otherwise="Never" />
          ),
        }}
      />
    </Page>
  );
}

export default function Integrations(): ReactNode {
  return (
    <Switch>
      <Route path="/integrations" component={IntegrationsPage} />
      <Route path="/integrations/:id" component={IntegrationPage} />
      <Route component={NotFound} />
    </Switch>
  );
}
