import { X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { listRows } from '../../data/rows.ts';
import type { Column, Table } from '../../data/tables.ts';
import { FormDialog } from '../../ui/dialog.tsx';
import { Field, SelectField } from '../../ui/fields.tsx';
import { messageOf } from '../../ui/toasts.tsx';
import { fieldError } from '../../ui/values.ts';
import { LvngError } from '../../data/api.ts';
import { hintOf } from './column-field.tsx';
import { shownColumnsOf } from './columns.ts';
import { valueOf } from './drafts.ts';
import { ListInput, ValueInput } from './inputs.tsx';
import { Value } from './value.tsx';
import { listQueryOf, type Filter } from './view.ts';

const WORDS = {
  eq: 'is',
  ne: 'is not',
  gt: 'is more than',
  gte: 'is at least',
  lt: 'is less than',
  lte: 'is at most',
  in: 'is one of',
  null: 'is null',
  notNull: 'is not null',
};
const WORDS_FOR_SEQUENCES = {
  gt: 'is after',
  gte: 'is from',
  lt: 'is before',
  lte: 'is up to',
};
const WORDS_FOR_ARRAYS = { eq: 'has', in: 'has one of' };

/** An operator of the API, with `null` split in two. */
type Condition = string;

function wordsOf(column: Column | undefined, condition: Condition): string {
  const isQuantity = /^(int|float|numeric|money)/.test(column?.type ?? '');
  const words = {
    ...WORDS,
    ...(!isQuantity && WORDS_FOR_SEQUENCES),
    ...(column?.is_array && WORDS_FOR_ARRAYS),
  };
  return new Map(Object.entries(words)).get(condition) ?? condition;
}

/** The API takes some more, such as one UUID being less than another, which nobody looks for. */
function conditionsOf({ operators, type, references, is_nullable }: Column): Condition[] {
  return operators.flatMap((operator) => {
    if (operator === 'null') return is_nullable ? ['null', 'notNull'] : [];
    if (type === 'bool') return operator === 'eq' || operator === 'ne' ? operator : [];
    return /^[gl]te?$/.test(operator) && (type === 'uuid' || references) ? [] : operator;
  });
}

const isOfNull = (condition: Condition): boolean => condition === 'null' || condition === 'notNull';

function filterOf(column: Column, condition: Condition, texts: string[]): Filter {
  if (isOfNull(condition))
    return { column: column.name, operator: 'null', value: String(condition === 'null') };
  if (texts.length === 0) throw new Error('is required');
  const values = (valueOf(column, texts) as (string | number | boolean)[]).map(String);
  const value = condition === 'in' ? JSON.stringify(values) : (values[0] ?? '');
  return { column: column.name, operator: condition, value };
}

interface FilterDialogProps {
  table: Table;
  onAdd: (filter: Filter) => void;
  onClose: () => void;
}

export function FilterDialog({ table, onAdd, onClose }: FilterDialogProps): ReactNode {
  const columns = shownColumnsOf(table).filter((each) => conditionsOf(each).length > 0);
  const [column, setColumn] = useState(columns[0]);
  const [chosen, setChosen] = useState<Condition>('eq');
  const [texts, setTexts] = useState<string[]>([]);
  if (!column) return null;
  const conditions = conditionsOf(column);
  const condition = conditions.includes(chosen) ? chosen : (conditions[0] ?? 'eq');

  /** The server tries the filter first, so a value that it refuses stays in the form. */
  const add = async (): Promise<void> => {
    try {
      const filter = filterOf(column, condition, condition === 'in' ? texts : texts.slice(0, 1));
      await listRows(table, [...listQueryOf({ filters: [filter] }), ['limit', '1']]);
      onAdd(filter);
    } catch (error) {
      if (!(error instanceof LvngError)) throw fieldError('value', messageOf(error));
      throw error.details[0] ? fieldError('value', error.details[0].message) : error;
    }
  };

  return (
    <FormDialog title="Add a filter" submit="Apply" onSubmit={add} onClose={onClose}>
      <div className="columns">
        <SelectField
          name="column"
          label="Column"
          choices={columns.map(({ name }) => name)}
          value={column.name}
          onChange={({ target }) => {
            setColumn(columns.find(({ name }) => name === target.value));
            setTexts([]);
          }}
        />
        <SelectField
          name="condition"
          label="Condition"
          choices={conditions.map((value) => ({ value, label: wordsOf(column, value) }))}
          value={condition}
          onChange={({ target }) => setChosen(target.value)}
        />
      </div>
      {!isOfNull(condition) && (
        <Field name="value" label="Value" hint={hintOf(column)}>
          {(wiring) =>
            condition === 'in' ? (
              <ListInput
                {...{ column, wiring }}
                label="the list"
                value={texts}
                onChange={setTexts}
              />
            ) : (
              <ValueInput
                {...{ column, wiring }}
                value={texts[0]}
                onChange={(text) => setTexts([text])}
              />
            )
          }
        </Field>
      )}
    </FormDialog>
  );
}

/** The API reads a list as JSON, or else as values between commas. */
function valuesIn(list: string): unknown[] {
  try {
    const values: unknown = JSON.parse(list);
    return Array.isArray(values) ? values : list.split(',');
  } catch {
    return list.split(',');
  }
}

interface ChipProps {
  table: Table;
  filter: Filter;
  onRemove: () => void;
}

/** An address can name a column that is gone, and that filter must still be removable. */
export function FilterChip({ table, filter, onRemove }: ChipProps): ReactNode {
  const { operator, value } = filter;
  const column = table.columns.find(({ name }) => name === filter.column);
  const condition = operator === 'null' && /^(false|0)$/.test(value) ? 'notNull' : operator;
  const words = wordsOf(column, condition);
  const isList = operator === 'in';
  const operand = column ? (
    <Value
      column={{ ...column, is_array: isList }}
      value={isList ? valuesIn(value) : value}
      isPlain
    />
  ) : (
    value
  );
  return (
    <li className="chip">
      <span className="clipped">
        <strong>{filter.column}</strong> <span className="muted">{words}</span>{' '}
        {!isOfNull(condition) && operand}
      </span>
      <button
        type="button"
        aria-label={`Remove the filter ${filter.column} ${words}`}
        onClick={onRemove}
      >
        <X />
      </button>
    </li>
  );
}
