import { CircleAlert, CircleCheck } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { createStore, useStore } from '../data/store.ts';

const shown = createStore<{ id: number; text: string; isError: boolean }[]>([]);
let count = 0;

export function toast(text: string, isError = false): void {
  const id = count++;
  shown.set([...shown.get().slice(-2), { id, text, isError }]);
  setTimeout(
    () => shown.set(shown.get().filter((each) => each.id !== id)),
    isError ? 10_000 : 3000,
  );
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);
export const toastError = (error: unknown): void => toast(messageOf(error), true);

export function Toasts(): ReactNode {
  const toasts = useStore(shown);
  const element = useRef<HTMLDivElement>(null);
  // Shown anew for each, which puts it above a dialog that has opened since.
  useEffect(() => {
    element.current?.togglePopover(false);
    element.current?.togglePopover(true);
  }, [toasts]);
  return (
    <div className="toasts" role="status" popover="manual" ref={element}>
      {toasts.map(({ id, text, isError }) => (
        <p key={id}>
          {isError ? <CircleAlert className="bad" /> : <CircleCheck className="good" />} {text}
        </p>
      ))}
    </div>
  );
}
