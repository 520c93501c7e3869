import { Wrench } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Pages } from '../../data/pages.ts';
import { useNames } from '../../data/people.ts';
import { Avatar } from '../../ui/avatar.tsx';
import { Button } from '../../ui/button.tsx';
import { Code, Json } from '../../ui/code.tsx';
import { Status } from '../../ui/facts.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Block, type Shown } from './block.tsx';
import type { Call, Line, Said } from './lines.ts';

const UNFINISHED = ['running', 'pending', 'needs_confirmation', 'confirmed'];

function CallLine({ call: { tool, input, status, output } }: { call: Call }): ReactNode {
  if (tool === 'show_structured_output' && status === 'succeeded')
    return <Block {...(input as Shown)} />;
  return (
    <details className="call">
      <summary>
        <Wrench /> <span className="clipped mono">{tool}</span> <Status value={status} />
      </summary>
      <div className="stack tight">
        <small>Arguments</small>
        <Json label={`The arguments of ${tool}`} value={input} />
        {output !== undefined && !UNFINISHED.includes(status) && (
          <>
            <small>Result</small>
            <Code label={`The result of ${tool}`} text={output} />
          </>
        )}
      </div>
    </details>
  );
}

function SaidLine({ said, speaker }: { said: Said; speaker: string }): ReactNode {
  const [name = speaker] = useNames(said.authorId ? [said.authorId] : []);
  return (
    <article className="said">
      <Avatar name={name} />
      <div>
        <strong>{name}</strong> {said.status && <Status value={said.status} />}
        <p className="written">{said.content}</p>
      </div>
    </article>
  );
}

interface TranscriptProps {
  lines: Pages<Line>;
  names: Record<Said['kind'], string>;
  empty?: ReactNode;
  /** Below the last line. */
  children?: ReactNode;
}

export function Transcript({ lines, names, empty, children }: TranscriptProps): ReactNode {
  return (
    <div className="transcript" role="log" aria-label="Messages" tabIndex={0}>
      <Loaded query={lines}>
        {(all) => (
          <div className="stack">
            {lines.loadMore && <Button onClick={() => lines.loadMore?.()}>Show earlier</Button>}
            {all.length === 0 && empty}
            {all.map((line, index) =>
              line.kind === 'call' ? (
                <CallLine key={line.call_id} call={line} />
              ) : (
                <SaidLine key={index} said={line} speaker={names[line.kind]} />
              ),
            )}
            {children}
          </div>
        )}
      </Loaded>
    </div>
  );
}
