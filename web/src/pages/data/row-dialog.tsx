// The form that makes or changes a row. It keeps only the fields that were touched, and sends those
// that differ from the row that it was opened on.
import { useState, type ReactNode } from 'react';
import { LvngError } from '../../data/api.ts';
import { createRow, readRow, updateRow, type Row, type Snapshot } from '../../data/rows.ts';
import type { Column, Table } from '../../data/tables.ts';
import { EditDialog } from '../../ui/dialog.tsx';
import { messageOf, toast } from '../../ui/toasts.tsx';
import { fieldError } from '../../ui/values.ts';
import { ColumnField } from './column-field.tsx';
import { keyOf, nounOf, shownColumnsOf } from './columns.ts';
import { draftOf, isSame, valueOf, type Draft } from './drafts.ts';
import { Value } from './value.tsx';

const MAX_FIELDS_IN_ONE_COLUMN = 6;

/** Not the column's name, because a control called `action` or `elements` hides that part of its form. */
const fieldNameOf = (table: Table, column: Column): string =>
  `column-${table.columns.indexOf(column)}`;

/** The same refusal in the form's names, so that it shows at its fields, if the form has them all. */
function atFields(error: unknown, table: Table, columns: Column[]): unknown {
  if (!(error instanceof LvngError)) return error;
  const longestFirst = columns.toSorted((a, b) => b.name.length - a.name.length);
  const details = error.details.flatMap(({ field, message }) => {
    const column = longestFirst.find(({ name }) => `${field}.`.startsWith(`${name}.`));
    return column
      ? { field: fieldNameOf(table, column) + field.slice(column.name.length), message }
      : [];
  });
  const isPlaced = details.length > 0 && details.length === error.details.length;
  return isPlaced ? new LvngError(400, { message: error.message, details }) : error;
}

interface RowDialogProps {
  table: Table;
  /** With none, a new row is made. */
  opened?: Snapshot;
  onClose: () => void;
}

export function RowDialog({ table, opened, onClose }: RowDialogProps): ReactNode {
  const [base, setBase] = useState(opened);
  const [edits, setEdits] = useState<ReadonlyMap<string, Draft>>(new Map());
  const noun = nounOf(table);
  const columns = table.columns.filter((each) => (base ? each.can_update : each.can_create));
  const savedDraftOf = (column: Column): Draft => draftOf(column, base?.row.get(column.name));
  const isChangedBetween = (a: Row, b: Row, { name }: Column): boolean =>
    !isSame(a.get(name), b.get(name));

  function edit(column: Column, draft: Draft): void {
    setEdits((earlier) => {
      const next = new Map(earlier).set(column.name, draft);
      if (isSame(draft, savedDraftOf(column))) next.delete(column.name);
      return next;
    });
  }

  function changes(): Row {
    const values = new Map<string, unknown>();
    for (const column of columns) {
      const draft = edits.get(column.name);
      try {
        if (draft !== undefined) values.set(column.name, valueOf(column, draft));
      } catch (error) {
        throw fieldError(column.name, messageOf(error));
      }
    }
    return values;
  }

  /** After a 412, the fields that were not touched take the new values, and the user decides again. */
  async function catchUp(stale: Row, key: string): Promise<never> {
    const present = await readRow(table, key);
    if (!present) throw new Error(`This ${noun} has been deleted, or you may no longer see it.`);
    setBase(present);
    const names = shownColumnsOf(table)
      .filter((each) => each.name !== 'updated_at' && isChangedBetween(stale, present.row, each))
      .map(({ name }) => name);
    const what = names.length > 0 ? new Intl.ListFormat('en').format(names) : `this ${noun}`;
    throw new Error(
      `Someone changed ${what} while you were editing, so nothing was saved. What you typed is still here: save again to apply it.`,
    );
  }

  async function update({ row, etag }: Snapshot, values: Row): Promise<void> {
    const key = keyOf(table, row) ?? '';
    try {
      if (values.size > 0) await updateRow(table, key, values, etag);
    } catch (error) {
      if (error instanceof LvngError && [404, 412].includes(error.status)) await catchUp(row, key);
      throw error;
    }
  }

  async function save(): Promise<void> {
    try {
      await (base ? update(base, changes()) : createRow(table, changes()));
    } catch (error) {
      throw atFields(error, table, columns);
    }
    toast('Saved');
  }

  function conflictOf(column: Column): ReactNode {
    if (!opened || !base || !edits.has(column.name)) return undefined;
    if (!isChangedBetween(opened.row, base.row, column)) return undefined;
    return (
      <span className="conflict">
        Someone else saved: <Value column={column} value={base.row.get(column.name)} isPlain />
      </span>
    );
  }

  const isWide = columns.length > MAX_FIELDS_IN_ONE_COLUMN;
  return (
    <EditDialog what={noun} row={base} isWide={isWide} onSubmit={save} onClose={onClose}>
      <div className="row-form">
        {columns.map((column) => (
          <ColumnField
            key={column.name}
            column={column}
            name={fieldNameOf(table, column)}
            isNew={!base}
            draft={edits.has(column.name) ? edits.get(column.name) : savedDraftOf(column)}
            note={conflictOf(column)}
            onChange={(draft) => edit(column, draft)}
          />
        ))}
      </div>
    </EditDialog>
  );
}
