import { X } from 'lucide-react';
import { useId, useLayoutEffect, useRef, useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { Button, type ButtonProps } from './button.tsx';
import { Code } from './code.tsx';
import { Form, type FormProps } from './form.tsx';

export interface DialogProps {
  title: string;
  about?: ReactNode;
  isWide?: boolean;
  onClose: () => void;
  children?: ReactNode;
}

/** It is open for as long as it is rendered. */
export function Dialog({ title, about, isWide, onClose, children }: DialogProps): ReactNode {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('input, select, textarea')?.focus();
    // Closing gives the focus back to what opened it.
    return () => dialog?.close();
  }, []);
  return createPortal(
    <dialog
      ref={element}
      className={isWide ? 'wide' : undefined}
      aria-labelledby={titleId}
      onCancel={(event) => {
        // A file input's own `cancel` bubbles.
        if (event.target === event.currentTarget) onClose();
      }}
    >
      <div className="stack">
        <header className="heading">
          <div>
            <h2 id={titleId}>{title}</h2>
            {about && <div className="muted">{about}</div>}
          </div>
          <Button look="quiet" icon={X} label="Close" onClick={onClose} />
        </header>
        {children}
      </div>
    </dialog>,
    document.body,
  );
}

export function FormDialog({
  title,
  about,
  isWide,
  onClose,
  ...form
}: DialogProps & FormProps): ReactNode {
  return (
    <Dialog {...{ title, about, isWide, onClose }}>
      <Form onDone={onClose} beside={<Button onClick={onClose}>Cancel</Button>} {...form} />
    </Dialog>
  );
}

interface EditDialogProps extends Omit<DialogProps & FormProps, 'title' | 'submit'> {
  what: string;
  /** With none, a new one is made. */
  row: object | undefined;
}

export function EditDialog({ what, row, ...dialog }: EditDialogProps): ReactNode {
  return (
    <FormDialog title={row ? `Change the ${what}` : `New ${what}`} submit="Save" {...dialog} />
  );
}

/** A button, and the dialog that it opens. */
export function DialogButton({
  dialog,
  ...button
}: ButtonProps & { dialog: (close: () => void) => ReactNode }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button {...button} onClick={() => setOpen(true)} />
      {isOpen && dialog(() => setOpen(false))}
    </>
  );
}

interface ConfirmProps extends ButtonProps {
  question: string;
  /** What will be lost. */
  about: string;
  verb: string;
  onConfirm: () => Promise<unknown>;
}

/** For what cannot be undone. */
export function ConfirmButton({
  question,
  about,
  verb,
  onConfirm,
  ...button
}: ConfirmProps): ReactNode {
  const dialog = (close: () => void): ReactNode => (
    <FormDialog
      title={question}
      about={about}
      submit={verb}
      look="danger"
      onSubmit={onConfirm}
      onClose={close}
    />
  );
  return <DialogButton dialog={dialog} {...button} />;
}

interface SecretDialogProps extends Omit<DialogProps & FormProps, 'onSubmit'> {
  /** Gives the secret. With none, the dialog just closes. */
  onSubmit: (...values: Parameters<FormProps['onSubmit']>) => Promise<string | null | undefined>;
  /** Such as "Your API key". */
  secretTitle: string;
  below?: (secret: string) => ReactNode;
}

/** A form that makes something which the server shows once, and then shows it. */
export function SecretDialog({
  onSubmit,
  secretTitle,
  below,
  ...dialog
}: SecretDialogProps): ReactNode {
  const [secret, setSecret] = useState<string>();
  const make: FormProps['onSubmit'] = async (values) => {
    const made = await onSubmit(values);
    if (made) setSecret(made);
    else dialog.onClose();
  };
  if (!secret) return <FormDialog {...dialog} onSubmit={make} onDone={undefined} />;
  return (
    <Dialog
      title={secretTitle}
      about="Copy it now. It will not be shown again."
      onClose={dialog.onClose}
    >
      <Code label={secretTitle} text={secret} />
      {below?.(secret)}
      <footer className="row end">
        <Button look="primary" onClick={dialog.onClose}>
          Done
        </Button>
      </footer>
    </Dialog>
  );
}
