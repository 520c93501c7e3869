import { use, useId, useState, type ComponentProps, type ReactNode } from 'react';
import { FieldProblems } from './form.tsx';
import { SearchField } from './search-box.tsx';

interface Labelled {
  name: string;
  label: string;
  hint?: ReactNode;
}

export interface Wiring {
  id: string;
  name: string;
  'aria-invalid': boolean;
  'aria-describedby': string | undefined;
}

export function Field({
  name,
  label,
  hint,
  children,
}: Labelled & { children: (wiring: Wiring) => ReactNode }): ReactNode {
  const id = useId();
  const problem = use(FieldProblems)[name];
  const note = problem ?? hint;
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({
        id,
        name,
        'aria-invalid': Boolean(problem),
        'aria-describedby': note ? `${id}-note` : undefined,
      })}
      {note && (
        <small id={`${id}-note`} className={problem ? 'bad' : undefined}>
          {note}
        </small>
      )}
    </div>
  );
}

export function TextField({
  name,
  label,
  hint,
  suggestions,
  ...rest
}: Labelled & ComponentProps<'input'> & { suggestions?: readonly string[] }): ReactNode {
  return (
    <Field {...{ name, label, hint }}>
      {(wiring) => (
        <>
          <input
            autoComplete="off"
            list={suggestions && `${wiring.id}-list`}
            {...wiring}
            {...rest}
          />
          {suggestions && (
            <datalist id={`${wiring.id}-list`}>
              {suggestions.map((value) => (
                <option key={value} value={value} />
              ))}
            </datalist>
          )}
        </>
      )}
    </Field>
  );
}

/** With `isCode`, for JSON and expressions. */
export function TextArea({
  name,
  label,
  hint,
  isCode,
  ...rest
}: Labelled & ComponentProps<'textarea'> & { isCode?: boolean }): ReactNode {
  return (
    <Field {...{ name, label, hint }}>
      {(wiring) => (
        <textarea
          rows={3}
          className={isCode ? 'mono' : undefined}
          spellCheck={!isCode}
          {...wiring}
          {...rest}
        />
      )}
    </Field>
  );
}

export type Choice = string | { value: string; label: string };
const spelledOut = (choice: Choice): Exclude<Choice, string> =>
  typeof choice === 'string' ? { value: choice, label: choice } : choice;

export function SelectField({
  name,
  label,
  hint,
  choices,
  ...rest
}: Labelled & ComponentProps<'select'> & { choices: readonly Choice[] }): ReactNode {
  return (
    <Field {...{ name, label, hint }}>
      {(wiring) => (
        <select {...wiring} {...rest}>
          {choices.map(spelledOut).map((choice) => (
            <option key={choice.value} value={choice.value}>
              {choice.label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Checkbox({
  label,
  hint,
  hidden,
  ...rest
}: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <label className="checkbox" hidden={hidden}>
      <input type="checkbox" {...rest} />
      <span>
        {label} {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

const MAX_CHOICES_WITHOUT_SEARCH = 40;

export function CheckboxGroup({
  name,
  label,
  hint,
  choices,
  defaultValue = [],
  searchLabel,
  onToggle,
}: Labelled & {
  choices: readonly Choice[];
  defaultValue?: readonly (string | null)[];
  /** For a list that grows with an app. Once it is long, it scrolls under a search box. */
  searchLabel?: string;
  onToggle?: (value: string, isTicked: boolean) => void;
}): ReactNode {
  const problem = use(FieldProblems)[name];
  const [text, setText] = useState('');
  const isLong = searchLabel !== undefined && choices.length > MAX_CHOICES_WITHOUT_SEARCH;
  return (
    <fieldset className="field">
      <legend>{label}</legend>
      {isLong && <SearchField label={searchLabel} value={text} onSearch={setText} />}
      <div className={isLong ? 'choices long' : 'choices'}>
        {choices.map(spelledOut).map((choice) => (
          <Checkbox
            key={choice.value}
            name={name}
            value={choice.value}
            label={choice.label}
            // A box that is hidden stays in the form, and so stays ticked.
            hidden={!choice.label.toLowerCase().includes(text.toLowerCase())}
            onChange={({ target }) => onToggle?.(choice.value, target.checked)}
            defaultChecked={defaultValue.includes(choice.value)}
          />
        ))}
      </div>
      {(problem ?? hint) && (
        <small className={problem ? 'bad' : undefined}>{problem ?? hint}</small>
      )}
    </fieldset>
  );
}
