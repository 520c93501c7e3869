import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from './button.tsx';
import { toast } from './toasts.tsx';

async function copy(text: string): Promise<void> {
  if (!isSecureContext)
    throw new Error('Over plain HTTP a page cannot copy: select the text instead.');
  await navigator.clipboard.writeText(text);
  toast('Copied');
}

export function Code({ label, text }: { label: string; text: string }): ReactNode {
  return (
    <div className="code">
      <pre tabIndex={0} role="group" aria-label={label}>
        {text}
      </pre>
      <Button look="quiet" icon={Copy} label="Copy" onClick={() => copy(text)} />
    </div>
  );
}

export function Json({ label, value }: { label: string; value: unknown }): ReactNode {
  return <Code label={label} text={JSON.stringify(value ?? null, null, 2)} />;
}
