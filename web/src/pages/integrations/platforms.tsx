import type { ReactNode } from 'react';
import { Status } from '../../ui/facts.tsx';
import { TextField } from '../../ui/fields.tsx';
import type { Values } from '../../ui/values.ts';

interface Platform {
  title: string;
  /** By key of `config`. A label that ends in "(optional)" is that. */
  fields: Record<string, string>;
}

export const PLATFORMS: Record<string, Platform> = {
  slack: {
    title: 'Slack',
    fields: {
      bot_token: 'Bot token',
      signing_secret: 'Signing secret, to receive messages (optional)',
    },
  },
  discord: {
    title: 'Discord',
    fields: { bot_token: 'Bot token', guild_id: 'Server id (optional)' },
  },
  teams: {
    title: 'Microsoft Teams',
    fields: {
      tenant_id: 'Tenant id',
      client_id: 'Client id',
      client_secret: 'Client secret',
      team_id: 'Team id',
    },
  },
};

export const titleOf = (platform: string): string => PLATFORMS[platform]?.title ?? platform;
const fieldsOf = (platform: string): [string, string][] =>
  Object.entries(PLATFORMS[platform]?.fields ?? {});

/** For a change, nothing is required: a field that is left empty keeps its value. */
export function ConfigFields({
  platform,
  isNew,
}: {
  platform: string;
  isNew?: boolean;
}): ReactNode {
  return fieldsOf(platform).map(([key, label]) => (
    <TextField
      key={platform + key}
      name={`config.${key}`}
      label={label}
      type={/token|secret/.test(key) ? 'password' : 'text'}
      required={isNew && !label.endsWith('(optional)')}
      placeholder={isNew ? undefined : 'Unchanged'}
    />
  ));
}

export function configIn(values: Values, platform: string): Record<string, string> {
  const given = fieldsOf(platform).map(([key]) => [key, values.text(`config.${key}`)] as const);
  return Object.fromEntries(given.filter(([, value]) => value));
}

export function ConnectionStatus({
  enabled,
  connected,
}: {
  enabled: boolean;
  connected: boolean | null;
}): ReactNode {
  return (
    <Status
      value={
        !enabled
          ? 'disabled'
          : connected === null
            ? 'not tested'
            : connected
              ? 'connected'
              : 'failed'
      }
    />
  );
}
