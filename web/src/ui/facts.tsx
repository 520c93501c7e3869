// Small displays of one fact.
import type { ReactNode } from 'react';

export type Tone = 'good' | 'bad' | 'warn' | 'info' | 'neutral';

const STATUSES_BY_TONE: Record<string, string> = {
  good: 'active allow approved completed connected delivered enabled published ready succeeded',
  bad: 'block blocked error expired failed rejected revoked',
  warn: 'escalated held needs_confirmation needs_input paused pending pending_approval retrying waiting',
  info: 'in_progress indexing running',
};

export function Badge({
  tone = 'neutral',
  children,
}: {
  tone?: Tone;
  children: ReactNode;
}): ReactNode {
  return <span className={`badge ${tone}`}>{children}</span>;
}

/** One of the API's words for a state, in the colour that it has everywhere. */
export function Status({ value }: { value: string }): ReactNode {
  const tone = Object.keys(STATUSES_BY_TONE).find((each) =>
    STATUSES_BY_TONE[each]?.split(' ').includes(value),
  );
  return <Badge tone={tone as Tone | undefined}>{value.replaceAll('_', ' ')}</Badge>;
}

export function Tags({ values }: { values: readonly (string | null)[] }): ReactNode {
  return (
    <span className="tags">
      {values.map((value) => (
        <code key={value}>{value}</code>
      ))}
    </span>
  );
}

const relative = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });
const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

function inWords(time: Date): string {
  const seconds = (time.getTime() - Date.now()) / 1000;
  if (Math.abs(seconds) > 14 * 86_400)
    return time.toLocaleDateString('en', { dateStyle: 'medium' });
  const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? [];
  if (unit && size) return relative.format(Math.round(seconds / size), unit);
  return seconds > 5 ? 'in under a minute' : 'just now';
}

export function Time({
  value,
  otherwise = '—',
}: {
  value: string | null | undefined;
  otherwise?: string;
}): ReactNode {
  if (!value) return <span className="muted">{otherwise}</span>;
  const time = new Date(value);
  return (
    <time dateTime={value} title={time.toLocaleString()}>
      {inWords(time)}
    </time>
  );
}

export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts card">
      {Object.entries(facts).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
