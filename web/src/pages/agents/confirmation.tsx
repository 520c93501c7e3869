import type { ReactNode } from 'react';
import type { ToolCall } from '../../data/api.ts';
import { Button } from '../../ui/button.tsx';
import { Json } from '../../ui/code.tsx';

interface ConfirmationProps {
  call: ToolCall;
  onAnswer: (answer: { call_id: string; answers: string[] }) => Promise<unknown>;
}

export function Confirmation({
  call: { call_id, tool, input },
  onAnswer,
}: ConfirmationProps): ReactNode {
  return (
    <section className="card stack tight" aria-label="Confirmation">
      <strong>
        Let it use <code>{tool}</code>?
      </strong>
      <Json label="Its arguments" value={input} />
      <div className="row end">
        <Button onClick={() => onAnswer({ call_id, answers: ['reject'] })}>Reject</Button>
        <Button look="primary" onClick={() => onAnswer({ call_id, answers: ['approve'] })}>
          Allow
        </Button>
      </div>
    </section>
  );
}
