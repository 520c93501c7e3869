// Fields that change the definition as they are typed in. One whose text cannot be read says so,
// and keeps its form from being saved.
import { Plus, X } from 'lucide-react';
import { use, useState, type ChangeEvent, type ReactNode } from 'react';
import { Button } from '../../../ui/button.tsx';
import { TextArea, TextField } from '../../../ui/fields.tsx';
import { FieldProblems } from '../../../ui/form.tsx';
import { messageOf } from '../../../ui/toasts.tsx';
import { TEXT, type Notation } from './notations.ts';

export interface Described {
  name: string;
  label: string;
  hint?: string;
  notation?: Notation;
  /** With more than one line. */
  isLong?: boolean;
  placeholder?: string;
}

interface LiveProps<Value> extends Described {
  value: Value;
  onChange: (value: Value) => void;
}

export function LiveField(props: LiveProps<unknown>): ReactNode {
  const { notation = TEXT, isLong, value, onChange, ...field } = props;
  const [text, setText] = useState(() => notation.write(value));
  const [problem, setProblem] = useState<string>();
  const refused = use(FieldProblems);
  function change({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>): void {
    setText(target.value);
    let found: string | undefined;
    try {
      onChange(notation.read(target.value));
    } catch (error) {
      found = messageOf(error);
    }
    target.setCustomValidity(found ?? '');
    setProblem(found);
  }
  return (
    <FieldProblems value={{ [field.name]: problem ?? refused[field.name] }}>
      {isLong ? (
        <TextArea {...field} isCode value={text} onChange={change} />
      ) : (
        <TextField {...field} spellCheck={false} value={text} onChange={change} />
      )}
    </FieldProblems>
  );
}

export type Pair = [name: string, value: unknown];

/** Names with their values. A row that is not touched keeps its value exactly. */
export function PairsField(props: LiveProps<Pair[]>): ReactNode {
  const { name, label, hint, placeholder, notation = TEXT, value, onChange } = props;
  const [rows, setRows] = useState(() =>
    value.map(([key, each]) => ({ key, value: each, text: notation.write(each) })),
  );
  const problem = use(FieldProblems)[name];
  function update(next: typeof rows): void {
    setRows(next);
    onChange(next.filter(({ key, text }) => key || text).map((row) => [row.key, row.value]));
  }
  function problemOf({ key, text }: (typeof rows)[number]): string {
    if (!key) return text ? 'It needs a name.' : '';
    return rows.filter((row) => row.key === key).length > 1 ? 'Another has this name.' : '';
  }
  return (
    <fieldset className="field">
      <legend>{label}</legend>
      {rows.map((row, index) => (
        <div className="pair" key={index}>
          <input
            aria-label={`${label}: name ${index + 1}`}
            placeholder="name"
            spellCheck={false}
            value={row.key}
            ref={(input) => input?.setCustomValidity(problemOf(row))}
            onChange={({ target }) => update(rows.with(index, { ...row, key: target.value }))}
          />
          <textarea
            className="mono"
            rows={1}
            aria-label={`${label}: value ${index + 1}`}
            placeholder={placeholder}
            spellCheck={false}
            value={row.text}
            onChange={({ target: { value: text } }) =>
              update(rows.with(index, { ...row, text, value: notation.read(text) ?? '' }))
            }
          />
          <Button
            look="quiet"
            icon={X}
            label={`${label}: remove ${row.key || index + 1}`}
            onClick={() => update(rows.toSpliced(index, 1))}
          />
        </div>
      ))}
      {(problem ?? hint) && <small className={problem && 'bad'}>{problem ?? hint}</small>}
      <div className="row">
        <Button icon={Plus} onClick={() => setRows([...rows, { key: '', value: '', text: '' }])}>
          Add to {label.toLowerCase()}
        </Button>
      </div>
    </fieldset>
  );
}
