import { Check, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../../data/api.ts';
import { DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { TextArea } from '../../ui/fields.tsx';

/** The buttons that decide an approval. */
export function Decision({ id, prompt }: { id: string; prompt: string }): ReactNode {
  const form = (verb: 'Approve' | 'Reject') => (close: () => void) => (
    <FormDialog
      title={`${verb} this?`}
      about={<p className="written">{prompt}</p>}
      submit={verb}
      look={verb === 'Approve' ? 'primary' : 'danger'}
      onClose={close}
      onSubmit={(values) =>
        api.call(verb === 'Approve' ? 'approvals_approve' : 'approvals_reject', {
          id,
          comment: values.optional('comment'),
        })
      }
    >
      <TextArea name="comment" label="Comment" hint="If you like." />
    </FormDialog>
  );
  return (
    <>
      <DialogButton icon={X} dialog={form('Reject')}>
        Reject
      </DialogButton>
      <DialogButton look="primary" icon={Check} dialog={form('Approve')}>
        Approve
      </DialogButton>
    </>
  );
}
