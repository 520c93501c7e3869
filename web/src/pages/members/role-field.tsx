import type { ReactNode } from 'react';
import { useTenant } from '../../data/tenant.ts';
import { SelectField } from '../../ui/fields.tsx';

export function RoleField({ defaultValue }: { defaultValue?: string }): ReactNode {
  const { me } = useTenant();
  return (
    <SelectField
      name="role"
      label="Role"
      defaultValue={defaultValue}
      choices={['member', 'admin', ...(me.role === 'owner' ? ['owner'] : [])]}
      hint="Admins also manage members, secrets, models, policies, integrations and webhooks."
    />
  );
}
