import { Hash, RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api, type PlatformChannel } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import { refresh } from '../../data/queries.ts';
import { Button } from '../../ui/button.tsx';
import { DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { Badge } from '../../ui/facts.tsx';
import { SelectField } from '../../ui/fields.tsx';
import { Section } from '../../ui/page.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import type { Values } from '../../ui/values.ts';
import { useConversations, type Listed } from '../conversations/use-conversations.ts';

const CHANNELS = graphql(`
  query PlatformChannels($id: UUID!, $after: Cursor) {
    platformChannels(first: 50, after: $after, condition: { integrationId: $id }) {
      nodes {
        id
        channelName
        channelTopic
        autoSyncMessages
        syncDirection
        lvngConversationId
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

const DIRECTIONS: Record<string, string> = {
  both: 'Both ways',
  inbound: 'From the platform',
  outbound: 'To the platform',
};

interface MappingProps {
  channel: {
    id: string;
    channelName: string;
    syncDirection: string | null;
    lvngConversationId: string | null;
  };
  conversations: Listed[];
  onClose: () => void;
}

function MappingDialog({ channel, conversations, onClose }: MappingProps): ReactNode {
  function save(values: Values): Promise<unknown> {
    const id = values.optional('lvng_conversation_id');
    const mapping = id && {
      lvng_conversation_id: id,
      sync_direction:
        values.choice<NonNullable<PlatformChannel['sync_direction']>>('sync_direction'),
    };
    return api.call('platform_channels_update', {
      channelId: channel.id,
      auto_sync_messages: Boolean(id),
      ...mapping,
    });
  }
  return (
    <FormDialog
      title={`Sync #${channel.channelName}`}
      about="The sync acts as you, and stops if you leave the conversation."
      submit="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <SelectField
        name="lvng_conversation_id"
        label="With"
        defaultValue={channel.lvngConversationId ?? ''}
        choices={[
          { value: '', label: 'Nothing' },
          ...conversations.map(({ id, title }) => ({ value: id, label: title })),
        ]}
      />
      <SelectField
        name="sync_direction"
        label="Direction"
        defaultValue={channel.syncDirection ?? 'both'}
        choices={Object.entries(DIRECTIONS).map(([value, label]) => ({ value, label }))}
      />
    </FormDialog>
  );
}

export function ChannelMappings({ id }: { id: string }): ReactNode {
  const conversations = useConversations().data ?? [];
  const fetchChannels = (): Promise<unknown> =>
    api.call('platform_channels_sync', { id }).finally(() => void refresh());
  return (
    <Section
      title="Channels"
      actions={
        <Button icon={RefreshCw} onClick={fetchChannels}>
          Fetch channels
        </Button>
      }
    >
      <PagedTable
        label="Channels"
        pages={usePages(CHANNELS, { id }, (data) => data.platformChannels)}
        empty={
          <Empty icon={Hash} title="No channels are known">
            Fetch them from the platform, then choose which to sync.
          </Empty>
        }
        columns={{
          Channel: ({ channelName, channelTopic }) => (
            <>
              #{channelName}
              <small>{channelTopic}</small>
            </>
          ),
          Conversation: ({ lvngConversationId: mapped, autoSyncMessages }) => {
            if (!autoSyncMessages) return '—';
            if (!mapped) return 'One that you are not in';
            return (
              <Link href={`/conversations/${mapped}`}>
                {conversations.find((each) => each.id === mapped)?.title ?? 'Open'}
              </Link>
            );
          },
          Sync: ({ autoSyncMessages, syncDirection }) =>
            autoSyncMessages ? (
              <Badge tone="good">{DIRECTIONS[syncDirection ?? 'both']}</Badge>
            ) : (
              <Badge>Off</Badge>
            ),
        }}
        actions={(channel) => (
          <DialogButton
            look="quiet"
            dialog={(close) => (
              <MappingDialog channel={channel} conversations={conversations} onClose={close} />
            )}
          >
            Set up
          </DialogButton>
        )}
      />
    </Section>
  );
}
