import { createContext, useState, type ReactNode, type SubmitEvent } from 'react';
import { LvngError } from '../data/api.ts';
import { refresh } from '../data/queries.ts';
import { Button, type ButtonProps } from './button.tsx';
import { Notice } from './states.tsx';
import { messageOf } from './toasts.tsx';
import { Values } from './values.ts';

/** By the name of the field. */
export const FieldProblems = createContext<Partial<Record<string, string>>>({});

export interface FormProps {
  /** The words on its button. */
  submit: string;
  look?: ButtonProps['look'];
  /** When it resolves, the page's data is read again. What it throws is shown. */
  onSubmit: (values: Values) => Promise<unknown>;
  onDone?: () => void;
  beside?: ReactNode;
  children?: ReactNode;
}

/** For the part of a field that a refusal names, if it names one. */
const subjectOf = (part: string): string =>
  /^\d+$/.test(part) ? `Item ${Number(part) + 1}` : part || 'This';

/** Name each field as the API does, and a refusal is shown at the field that it names. */
export function Form({
  submit,
  look = 'primary',
  onSubmit,
  onDone,
  beside,
  children,
}: FormProps): ReactNode {
  const [isBusy, setBusy] = useState(false);
  const [problems, setProblems] = useState<Record<string, string>>({});
  const [general, setGeneral] = useState<string>();

  function showFailure(form: HTMLFormElement, error: unknown): void {
    const details = error instanceof LvngError ? error.details : [];
    const names = [...form.querySelectorAll('[name]')].map((field) => field.getAttribute('name'));
    const placed = details.flatMap(({ field, message }) => {
      const name = names.find((each) => each && `${field}.`.startsWith(`${each}.`));
      return name ? [[name, `${subjectOf(field.slice(name.length + 1))} ${message}`] as const] : [];
    });
    const isAllPlaced =
      placed.length > 0 && placed.length === details.length && (error as LvngError).status === 400;
    setProblems(isAllPlaced ? Object.fromEntries(placed) : {});
    setGeneral(isAllPlaced ? undefined : messageOf(error));
    if (!isAllPlaced) return;
    const first = form.querySelector<HTMLElement>(`[name="${CSS.escape(placed[0]?.[0] ?? '')}"]`);
    first?.closest('details')?.setAttribute('open', '');
    first?.focus();
  }

  async function send(event: SubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    // A dialog's form may be inside another in React's tree.
    event.stopPropagation();
    if (isBusy) return;
    const form = event.currentTarget;
    setBusy(true);
    try {
      await onSubmit(new Values(new FormData(form)));
      setProblems({});
      setGeneral(undefined);
      await refresh();
      onDone?.();
    } catch (error) {
      showFailure(form, error);
    } finally {
      setBusy(false);
    }
  }

  return (
    <form className="stack" onSubmit={(event) => void send(event)}>
      <FieldProblems value={problems}>{children}</FieldProblems>
      {general && <Notice>{general}</Notice>}
      <footer className="row end">
        {beside}
        <Button type="submit" look={look} isBusy={isBusy}>
          {submit}
        </Button>
      </footer>
    </form>
  );
}
