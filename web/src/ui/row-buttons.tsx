// The buttons of a list: one above it, and two at the end of each row.
import { Pencil, Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { ConfirmButton, DialogButton } from './dialog.tsx';

type Opens = { dialog: (close: () => void) => ReactNode };

export function NewButton({ what, dialog }: Opens & { what: string }): ReactNode {
  return (
    <DialogButton look="primary" icon={Plus} dialog={dialog}>
      New {what}
    </DialogButton>
  );
}

export function ChangeButton({ name, dialog }: Opens & { name: string }): ReactNode {
  return <DialogButton look="quiet" icon={Pencil} label={`Change ${name}`} dialog={dialog} />;
}

interface DeleteProps {
  name: string;
  /** What will be lost. */
  about: string;
  onConfirm: () => Promise<unknown>;
}

export function DeleteButton({ name, ...rest }: DeleteProps): ReactNode {
  return (
    <ConfirmButton
      look="quiet"
      icon={Trash2}
      label={`Delete ${name}`}
      question={`Delete ${name}?`}
      verb="Delete"
      {...rest}
    />
  );
}
