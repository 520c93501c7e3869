import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { useParams } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, useGraphql } from '../../data/graphql.ts';
import { useOperation } from '../../data/queries.ts';
import { useTenant } from '../../data/tenant.ts';
import { BarChart } from '../../ui/bar-chart.tsx';
import type { ButtonProps } from '../../ui/button.tsx';
import { ConfirmButton, DialogButton, SecretDialog } from '../../ui/dialog.tsx';
import { Facts, Status, Tags, Time } from '../../ui/facts.tsx';
import { SelectField } from '../../ui/fields.tsx';
import { NotFound, Page, Section } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';

const KEY = graphql(`
  query Key($id: UUID!) {
    apiKey(id: $id) {
      id
      name
      kind
      userId
      keyPrefix
      scopes
      version
      allowedIps
      allowedOrigins
      createdAt
      expiresAt
      revokedAt
      lastUsedAt
      workspace {
        name
      }
    }
  }
`);

const DAYS = 30;
const GRACES = [
  { value: '0', label: 'Stops at once' },
  { value: '3600', label: 'Works for an hour' },
  { value: '86400', label: 'Works for a day' },
];

export function RevokeButton({
  apiKey,
  look,
}: {
  apiKey: { id: string; name: string };
  look?: ButtonProps['look'];
}): ReactNode {
  return (
    <ConfirmButton
      look={look}
      question={`Revoke ${apiKey.name}?`}
      about="Whatever uses it is refused from now on."
      verb="Revoke the key"
      onConfirm={() => api.call('api_keys_revoke', { id: apiKey.id })}
    >
      Revoke
    </ConfirmButton>
  );
}

function RotateDialog({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  return (
    <SecretDialog
      title="Rotate the key"
      submit="Rotate"
      secretTitle="Your API key"
      onClose={onClose}
      onSubmit={async (values) =>
        (await api.call('api_keys_rotate', { id, grace_seconds: values.number('grace_seconds') }))
          .data.key
      }
    >
      <SelectField name="grace_seconds" label="The old one" choices={GRACES} />
    </SecretDialog>
  );
}

function Usage({ id }: { id: string }): ReactNode {
  const query = useOperation('api_keys_usage', { id, days: DAYS });
  const total = query.data?.data.total_requests;
  const dayOf = (from: string, index: number): string =>
    new Date(Date.parse(from) + index * 86_400_000).toLocaleDateString('en', {
      month: 'short',
      day: 'numeric',
      timeZone: 'UTC',
    });
  return (
    <Section
      title="Usage"
      about={total !== undefined && `${total.toLocaleString('en')} in the last ${DAYS} days`}
    >
      <Loaded query={query}>
        {({ data }) => (
          <BarChart
            unit="requests"
            bars={data.sparkline.map((value, index) => ({ value, label: dayOf(data.from, index) }))}
          />
        )}
      </Loaded>
    </Section>
  );
}

export function KeyPage(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const { me } = useTenant();
  return (
    <Loaded query={useGraphql(KEY, { id })}>
      {({ apiKey: key }) => {
        if (!key) return <NotFound />;
        const mayRotate = key.kind === 'service' || (key.kind === 'user' && key.userId === me.id);
        const places = [...key.allowedIps, ...key.allowedOrigins];
        const actions = key.revokedAt ? (
          <Status value="revoked" />
        ) : (
          <>
            {mayRotate && (
              <DialogButton
                icon={RefreshCw}
                dialog={(close) => <RotateDialog id={id} onClose={close} />}
              >
                Rotate
              </DialogButton>
            )}
            <RevokeButton apiKey={key} />
          </>
        );
        return (
          <Page
            title={key.name}
            about={<code>{key.keyPrefix}…</code>}
            parent={{ href: '/keys', label: 'API keys' }}
            actions={actions}
          >
            <Facts
              facts={{
                Scopes: <Tags values={key.scopes} />,
                Reaches: key.workspace?.name ?? 'All workspaces',
                'Works from': places.length > 0 ? <Tags values={places} /> : 'Anywhere',
                Made: <Time value={key.createdAt} />,
                'Last used': <Time value={key.lastUsedAt} otherwise="Never" />,
                Expires: <Time value={key.expiresAt} otherwise="Never" />,
              }}
            />
            <Usage id={id} />
          </Page>
        );
      }}
    </Loaded>
  );
}
