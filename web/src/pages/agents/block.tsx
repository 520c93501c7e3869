import type { ReactNode } from 'react';
import { Table } from '../../ui/table.tsx';

/** The arguments of a `show_structured_output` that the server accepted. */
export interface Shown {
  title?: string;
  text?: string;
  columns?: string[];
  rows?: unknown[];
  fields?: { name: string; label?: string; options?: string[] }[];
}

const textOf = (cell: unknown = ''): string =>
  typeof cell === 'string' ? cell : JSON.stringify(cell);

/** A form's fields are listed as questions, since their answers are the next message. */
export function Block({ title, text, columns, rows = [], fields = [] }: Shown): ReactNode {
  const cells = rows.map(
    (row) => Object.values(typeof row === 'object' && row ? row : [row]) as unknown[],
  );
  const headings = columns ?? cells[0]?.map((_cell, index) => `Column ${index + 1}`) ?? [];
  return (
    <div className="card stack tight">
      {title && <strong>{title}</strong>}
      {text && <p className="written">{text}</p>}
      <Table
        label={title ?? 'A table'}
        rows={cells}
        empty={null}
        columns={Object.fromEntries(
          headings.map((heading, index) => [heading, (row: unknown[]) => textOf(row[index])]),
        )}
      />
      {fields.map(({ name, label, options }) => (
        <p key={name}>
          {label ?? name} <small>{options?.join(' / ')}</small>
        </p>
      ))}
    </div>
  );
}
