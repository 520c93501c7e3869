import { use, type ReactNode } from 'react';
import { api } from '../data/api.ts';
import { server } from '../data/session.ts';
import { useTenant } from '../data/tenant.ts';
import { FormDialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';
import type { Values } from '../ui/values.ts';

export function AccountDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { me } = useTenant();
  const { auth } = use(server);
  async function save(values: Values): Promise<void> {
    await api.call('me_update', { display_name: values.text('display_name') });
    const password = values.raw('password');
    const { error } = (password && (await auth?.updateUser({ password }))) || {};
    if (error) throw error;
  }
  return (
    <FormDialog
      title="Your account"
      about={me.email}
      submit="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <TextField name="display_name" label="Name" defaultValue={me.displayName} required />
      {auth && (
        <TextField
          name="password"
          label="New password"
          type="password"
          autoComplete="new-password"
          hint="Leave it empty to keep the one you have."
        />
      )}
    </FormDialog>
  );
}
