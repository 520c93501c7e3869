import type { ReactNode } from 'react';
import type { Column } from '../../data/tables.ts';
import { Field } from '../../ui/fields.tsx';
import { isSame, mayBeEmpty, type Draft } from './drafts.ts';
import { isWide, ListInput, TextInput, ValueInput } from './inputs.tsx';

const ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone.replaceAll('_', ' ');

interface ColumnFieldProps {
  column: Column;
  /** The control's name in the form. */
  name: string;
  isNew: boolean;
  draft: Draft;
  /** Takes the place of the usual hint. */
  note?: ReactNode;
  onChange: (draft: Draft) => void;
}

/** The states that a blank control can stand for, by the word for each. */
function blanksOf(column: Column, isNew: boolean): [word: string, draft: Draft][] {
  const blanks: [string, Draft][] = [];
  if (isNew && column.has_default) blanks.push(['default', undefined]);
  if (!isNew && !column.can_read) blanks.push(['unchanged', undefined]);
  if (column.is_nullable) blanks.push(['null', null]);
  if (column.is_array) blanks.push(['empty', []]);
  else if (mayBeEmpty(column) && !column.references) blanks.push(['empty', '']);
  return blanks;
}

export function hintOf(column: Column): string {
  const { description, type, max_length, can_read } = column;
  return [
    description,
    type === 'timestamptz' && `In your time zone, ${ZONE}.`,
    type === 'bytea' && 'Base64, or the content of a file.',
    max_length && `Up to ${max_length} characters.`,
    !can_read && 'It can be set, and is never shown.',
  ]
    .filter(Boolean)
    .join(' ');
}

/** A column's control, with buttons that tell null from empty and from the default. */
export function ColumnField(props: ColumnFieldProps): ReactNode {
  const { column, name, isNew, note, onChange } = props;
  const isNullByDefault = isNew && column.is_nullable && !column.has_default;
  const draft = props.draft === undefined && isNullByDefault ? null : props.draft;
  const blanks = blanksOf(column, isNew);
  const [word] = blanks.find(([, blank]) => isSame(blank, draft)) ?? [];
  const placeholder = word ?? (draft === undefined ? 'required' : undefined);
  // Clearing a field empties it, so that button alone would add nothing.
  const offered = blanks.length === 1 && blanks[0]?.[1] === '' ? [] : blanks;
  function type(text: string): void {
    const isValue = text !== '' || mayBeEmpty(column) || column.values || blanks.length === 0;
    onChange(isValue ? text : blanks[0]?.[1]);
  }
  return (
    <div className={isWide(column) ? 'column-field wide' : 'column-field'}>
      <Field name={name} label={column.name} hint={note ?? hintOf(column)}>
        {(wiring) => {
          const input = { column, wiring, placeholder };
          if (column.is_array && typeof draft === 'string')
            return <TextInput {...input} value={draft} onChange={onChange} />;
          if (column.is_array || Array.isArray(draft)) {
            const items = Array.isArray(draft) ? draft : undefined;
            return <ListInput {...input} label={column.name} value={items} onChange={onChange} />;
          }
          return <ValueInput {...input} value={draft ?? undefined} onChange={type} />;
        }}
      </Field>
      <div className="blanks">
        {offered.map(([each, blank]) => (
          <button
            key={each}
            type="button"
            aria-label={`${column.name}: ${each}`}
            aria-pressed={each === word}
            onClick={() => onChange(blank)}
          >
            {each}
          </button>
        ))}
      </div>
    </div>
  );
}
