import './composer.css';
import { SendHorizontal } from 'lucide-react';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { Button } from './button.tsx';
import { toastError } from './toasts.tsx';

interface ComposerProps {
  label: string;
  /** If it rejects, the text is given back. */
  onSend: (text: string) => Promise<unknown>;
  onType?: () => void;
  isBusy?: boolean;
}

/** Enter sends, and Shift with Enter begins a line. */
export function Composer({ label, onSend, onType, isBusy }: ComposerProps): ReactNode {
  const [text, setText] = useState('');
  function send(): void {
    if (!text.trim() || isBusy) return;
    setText('');
    onSend(text).catch((error: unknown) => {
      setText((since) => (since ? `${text}\n${since}` : text));
      toastError(error);
    });
  }
  function onKeyDown(event: KeyboardEvent): void {
    // While a word is being composed, as in Japanese, Enter chooses it.
    if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
    event.preventDefault();
    send();
  }
  return (
    <div className="composer">
      <textarea
        rows={1}
        aria-label={label}
        placeholder={label}
        value={text}
        maxLength={40_000}
        onKeyDown={onKeyDown}
        onChange={({ target }) => {
          setText(target.value);
          onType?.();
        }}
      />
      <Button look="primary" icon={SendHorizontal} label="Send" isBusy={isBusy} onClick={send} />
    </div>
  );
}
