import { KeyRound, Pencil, PlugZap, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation, useParams } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, useGraphql } from '../../data/graphql.ts';
import { refresh } from '../../data/queries.ts';
import { Button } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { ConfirmButton, DialogButton, FormDialog, SecretDialog } from '../../ui/dialog.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { NotFound, Page, Section } from '../../ui/page.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { toast } from '../../ui/toasts.tsx';
import { ChannelMappings } from './mappings.tsx';
import { ConfigFields, configIn, ConnectionStatus, titleOf } from './platforms.tsx';

const INTEGRATION = graphql(`
  query Integration($id: UUID!) {
    platformIntegration(id: $id) {
      id
      platform
      enabled
      connected
      connectionError
    }
  }
`);

function Actions({
  id,
  platform,
  enabled,
}: {
  id: string;
  platform: string;
  enabled: boolean;
}): ReactNode {
  const [, navigate] = useLocation();
  async function test(): Promise<void> {
    const { success } = await api.call('platform_integrations_test', { id });
    await refresh();
    if (success) toast(`${titleOf(platform)} accepts the credentials`);
  }
  const settings = (close: () => void): ReactNode => (
    <FormDialog
      title={`Change ${titleOf(platform)}`}
      submit="Save"
      onClose={close}
      onSubmit={(values) =>
        api.call('platform_integrations_update', {
          id,
          config: configIn(values, platform),
          enabled: values.isChecked('enabled'),
        })
      }
    >
      <ConfigFields platform={platform} />
      <Checkbox name="enabled" label="Enabled" defaultChecked={enabled} />
    </FormDialog>
  );
  return (
    <>
      <Button icon={PlugZap} onClick={test}>
        Test
      </Button>
      <DialogButton icon={Pencil} dialog={settings}>
        Change
      </DialogButton>
      <ConfirmButton
        icon={Trash2}
        label="Delete the integration"
        question={`Disconnect ${titleOf(platform)}?`}
        about="Its channels stop syncing. Synced messages stay."
        verb="Disconnect"
        onConfirm={() =>
          api.call('platform_integrations_delete', { id }).then(() => navigate('/integrations'))
        }
      />
    </>
  );
}

export function IntegrationPage(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const bridgeKey = (close: () => void): ReactNode => (
    <SecretDialog
      title="Make a bridge's key"
      about="For a program of your own that posts to /v2/ingest. It replaces the last one."
      submit="Make the key"
      secretTitle="The bridge's key"
      onClose={close}
      onSubmit={async () => (await api.call('platform_integrations_create_key', { id })).api_key}
    />
  );
  return (
    <Loaded query={useGraphql(INTEGRATION, { id })}>
      {({ platformIntegration: integration }) =>
        !integration ? (
          <NotFound />
        ) : (
          <Page
            title={titleOf(integration.platform)}
            about={<ConnectionStatus {...integration} />}
            parent={{ href: '/integrations', label: 'Integrations' }}
            actions={<Actions {...integration} />}
          >
            {integration.connectionError && <Notice>{integration.connectionError}</Notice>}
            <ChannelMappings id={id} />
            <Section
              title="Receiving"
              about={
                integration.platform === 'discord'
                  ? 'Discord is polled, so it needs no address.'
                  : `Give this address to ${titleOf(integration.platform)} for its events. It must be able to reach it.`
              }
              actions={
                <DialogButton icon={KeyRound} dialog={bridgeKey}>
                  Key for a bridge
                </DialogButton>
              }
            >
              {integration.platform !== 'discord' && (
                <Code
                  label="The address for events"
                  text={`${location.origin}/api/v2/platform-integrations/${id}/events`}
                />
              )}
            </Section>
          </Page>
        )
      }
    </Loaded>
  );
}
