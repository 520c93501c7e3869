// The controls that fit a column's type. Each holds text, which drafts.ts turns into a value.
import { Plus, X } from 'lucide-react';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import type { Column } from '../../data/tables.ts';
import { Button } from '../../ui/button.tsx';
import type { Wiring } from '../../ui/fields.tsx';
import { toastError } from '../../ui/toasts.tsx';
import { isNumber, isText } from './columns.ts';
import { isJson } from './drafts.ts';
import { Picker } from './picker.tsx';
import { Reference } from './reference.tsx';
import { useTarget, type Target } from './references.ts';
import { sizeOf } from './value.tsx';

const PROSE = /(^|_)(body|description|notes?|content|text|comment|message|summary|details)$/i;
const MAX_BASE64_SHOWN = 10_000;
const INPUT_TYPES: Partial<Record<string, string>> = {
  date: 'date',
  time: 'time',
  timestamp: 'datetime-local',
  timestamptz: 'datetime-local',
};

interface InputProps<Value = string> {
  column: Column;
  /** Undefined while it holds no value, when it shows the placeholder. */
  value: Value | undefined;
  placeholder?: string;
  wiring: Partial<Wiring> & { 'aria-label'?: string };
  onChange: (value: Value) => void;
}

/** Whether the column's control needs a whole line of a form. */
export const isWide = (column: Column): boolean =>
  column.is_array || isJson(column) || column.type === 'bytea' || PROSE.test(column.name);

function ReferenceInput(props: InputProps & { target: Target }): ReactNode {
  const { target, value, placeholder, wiring, onChange } = props;
  const [isOpen, setOpen] = useState(false);
  function pick(picked: string): void {
    onChange(picked);
    setOpen(false);
  }
  return (
    <>
      <button
        type="button"
        // As a combobox, its label is its name and its content is read as its value.
        role="combobox"
        aria-haspopup="dialog"
        aria-expanded={isOpen}
        className="chooser clipped"
        onClick={() => setOpen(true)}
        {...wiring}
      >
        {value ? (
          <Reference target={target} value={value} isPlain />
        ) : (
          <span className="muted">{placeholder ?? 'Choose…'}</span>
        )}
      </button>
      {isOpen && <Picker target={target} onPick={pick} onClose={() => setOpen(false)} />}
    </>
  );
}

function ChoiceInput({ column, value, placeholder, wiring, onChange }: InputProps): ReactNode {
  const choices = column.values ?? ['true', 'false'];
  // By position, because an enum may have a blank value.
  const chosen = value === undefined ? -1 : choices.indexOf(value);
  return (
    <select
      className={chosen < 0 ? 'muted' : undefined}
      value={chosen}
      onChange={({ target }) => onChange(choices[Number(target.value)] ?? '')}
      {...wiring}
    >
      {chosen < 0 && <option value={-1}>{placeholder ?? 'Choose…'}</option>}
      {choices.map((choice, index) => (
        <option key={choice} value={index}>
          {choice}
        </option>
      ))}
    </select>
  );
}

/** Always a textarea, because an input would drop the line breaks of what is stored or pasted. */
export function TextInput({
  column,
  value = '',
  placeholder,
  wiring,
  onChange,
}: InputProps): ReactNode {
  const isCode = !isText(column);
  const isLong = isCode || PROSE.test(column.name) || value.includes('\n');
  function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>): void {
    if (isLong || event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
    event.preventDefault();
    event.currentTarget.form?.requestSubmit();
  }
  return (
    <textarea
      className={`growing ${isLong ? 'long' : ''} ${isCode ? 'mono' : ''}`}
      rows={isLong ? 3 : 1}
      spellCheck={!isCode}
      {...{ value, placeholder }}
      onChange={({ target }) => onChange(target.value)}
      onKeyDown={submitOnEnter}
      {...wiring}
    />
  );
}

async function base64Of(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

function BytesInput(props: InputProps): ReactNode {
  const { column, value = '', wiring, onChange } = props;
  return (
    <div className="stack tight">
      {value.length > MAX_BASE64_SHOWN ? (
        <input readOnly value={sizeOf(value)} {...wiring} />
      ) : (
        <TextInput {...props} />
      )}
      <input
        type="file"
        aria-label={`${wiring['aria-label'] ?? column.name}: from a file`}
        onChange={({ target }) => {
          if (target.files?.[0]) base64Of(target.files[0]).then(onChange, toastError);
        }}
      />
    </div>
  );
}

/** For one value, which for an array is one of its items. */
export function ValueInput(props: InputProps): ReactNode {
  const { column, value = '', placeholder, wiring, onChange } = props;
  const target = useTarget(column);
  if (target) return <ReferenceInput {...props} target={target} />;
  if (column.values || column.type === 'bool') return <ChoiceInput {...props} />;
  if (column.type === 'bytea') return <BytesInput {...props} />;
  if (isText(column) || isJson(column)) return <TextInput {...props} />;
  return (
    // A number input would round long numbers, so they are typed as text.
    <input
      type={INPUT_TYPES[column.type] ?? 'text'}
      step="any"
      className={isNumber(column) ? 'digits' : undefined}
      autoComplete="off"
      spellCheck={false}
      {...{ value, placeholder }}
      onChange={({ target: input }) => onChange(input.value)}
      {...wiring}
    />
  );
}

export function ListInput(props: InputProps<string[]> & { label: string }): ReactNode {
  const { column, label, value: items = [], wiring, onChange } = props;
  const { id: _id, name, ...described } = wiring;
  const first = column.values?.[0] ?? (column.type === 'bool' ? 'true' : '');
  return (
    <div className="stack tight">
      {items.map((item, index) => (
        <div key={index} className="item">
          <ValueInput
            column={column}
            value={item}
            wiring={{ ...described, name, 'aria-label': `${label}: item ${index + 1}` }}
            onChange={(text) => onChange(items.with(index, text))}
          />
          <Button
            look="quiet"
            icon={X}
            label={`${label}: remove item ${index + 1}`}
            onClick={() => onChange(items.toSpliced(index, 1))}
          />
        </div>
      ))}
      <div className="row">
        <Button icon={Plus} name={name} onClick={() => onChange([...items, first])}>
          Add to {label}
        </Button>
      </div>
    </div>
  );
}
