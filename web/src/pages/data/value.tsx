// Shows a column's value: on one line for a list, or whole for a row's page.
import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Column } from '../../data/tables.ts';
import { Button } from '../../ui/button.tsx';
import { Json } from '../../ui/code.tsx';
import { Badge } from '../../ui/facts.tsx';
import { clip, isNumber } from './columns.ts';
import { isJson } from './drafts.ts';
import { Reference } from './reference.tsx';
import { useTarget } from './references.ts';

const MAX_LINE_LENGTH = 200;
const MAX_ITEMS_ON_A_LINE = 10;

const moments = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeStyle: 'short' });
const exactMoments = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeStyle: 'long' });
// A date has no zone. Parsed, it is midnight in UTC, which is the day before in America.
const days = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' });

interface ValueProps {
  column: Column;
  value: unknown;
  isWhole?: boolean;
  /** With no links. */
  isPlain?: boolean;
}

export function sizeOf(base64: string): string {
  const bytes = Math.floor((base64.replace(/=+$/, '').length * 3) / 4);
  return `${bytes.toLocaleString('en')} ${bytes === 1 ? 'byte' : 'bytes'}`;
}

function download(name: string, base64: string): void {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href));
}

function Bytes({ column: { name }, value, isWhole }: ValueProps & { value: string }): ReactNode {
  return (
    <span className="bytes">
      {sizeOf(value)}
      {isWhole && (
        <Button
          look="quiet"
          icon={Download}
          label={`Download ${name}`}
          onClick={() => download(name, value)}
        />
      )}
    </span>
  );
}

function Item(props: ValueProps): ReactNode {
  const { column, value, isWhole, isPlain } = props;
  const target = useTarget(column);
  if (value === null || value === undefined) return <span className="blank">null</span>;
  if (isJson(column) || typeof value === 'object') {
    if (isWhole && !column.is_array) return <Json label={column.name} value={value} />;
    const json = JSON.stringify(value);
    return <span className="mono">{isWhole ? json : clip(json, MAX_LINE_LENGTH)}</span>;
  }
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  if (text === '') return <span className="blank">empty</span>;
  if (target) return <Reference target={target} value={text} isPlain={isPlain} />;
  if (column.values) return <Badge>{text}</Badge>;
  if (column.type === 'bool')
    return <Badge tone={text === 'true' ? 'good' : 'neutral'}>{text}</Badge>;
  if (column.type === 'bytea') return <Bytes {...props} value={text} />;
  if (column.type === 'uuid') return <span className="mono">{isWhole ? text : clip(text, 8)}</span>;
  if (isNumber(column)) return <span className="digits">{text}</span>;
  if (/^(date|timestamptz)$/.test(column.type) && !Number.isNaN(Date.parse(text))) {
    const format = column.type === 'date' ? days : isWhole ? exactMoments : moments;
    return <time dateTime={text}>{format.format(new Date(text))}</time>;
  }
  return isWhole ? <span className="written">{text}</span> : clip(text, MAX_LINE_LENGTH);
}

export function Value(props: ValueProps): ReactNode {
  const { column, value, isWhole } = props;
  if (!column.is_array || !Array.isArray(value)) return <Item {...props} />;
  if (value.length === 0) return <span className="blank">empty</span>;
  const shown: unknown[] = isWhole ? value : value.slice(0, MAX_ITEMS_ON_A_LINE);
  return (
    <span className="items">
      {shown.map((item, index) => (
        <span key={index}>
          <Item {...props} value={item} />
        </span>
      ))}
      {shown.length < value.length && `and ${value.length - shown.length} more`}
    </span>
  );
}
