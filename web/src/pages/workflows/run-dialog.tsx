import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { FormDialog } from '../../ui/dialog.tsx';
import { SelectField, TextArea, TextField } from '../../ui/fields.tsx';
import { jsonText, type Values } from '../../ui/values.ts';
import { isObject, type Definition, type Json } from './definition.ts';
import { TEXT } from './editor/notations.ts';
import type { Workflow } from './workflow-query.ts';

interface Input {
  key: string;
  name: string;
  type?: unknown;
  default?: unknown;
  description?: string;
  isRequired: boolean;
}

/** The schema may be whole, or only its properties. */
function inputsOf({ inputs }: Definition): Input[] {
  const schema = inputs ?? {};
  const required = Array.isArray(schema.required) ? schema.required : undefined;
  const isWhole =
    typeof schema.type === 'string' || required || 'properties' in schema || '$schema' in schema;
  const properties = isWhole ? schema.properties : schema;
  return Object.entries(isObject(properties) ? properties : {}).map(([key, property]) => ({
    ...(isObject(property) && property),
    key,
    name: `inputs.${key}`,
    isRequired: required?.includes(key) === true,
  }));
}

function InputField({ input }: { input: Input }): ReactNode {
  const { key, name, type, description, isRequired } = input;
  const field = { name, label: key, hint: description, required: isRequired };
  const defaultValue = TEXT.write(input.default);
  if (type === 'string') return <TextField {...field} defaultValue={defaultValue} />;
  if (type === 'number' || type === 'integer')
    return <TextField {...field} type="number" step="any" defaultValue={defaultValue} />;
  if (type === 'boolean')
    return <SelectField {...field} choices={['', 'true', 'false']} defaultValue={defaultValue} />;
  return (
    <TextArea
      {...field}
      isCode
      rows={6}
      placeholder="JSON"
      defaultValue={jsonText(input.default)}
    />
  );
}

interface RunDialogProps {
  workflow: Workflow;
  revision: number;
  definition: Definition;
  onClose: () => void;
}

export function RunDialog({ workflow, revision, definition, onClose }: RunDialogProps): ReactNode {
  const [, navigate] = useLocation();
  const declared = inputsOf(definition);
  async function start(values: Values): Promise<void> {
    const valueOf = ({ name, type }: Input): unknown => {
      if (type === 'string') return values.raw(name) || undefined;
      return type === 'number' || type === 'integer' ? values.number(name) : values.json(name);
    };
    const inputs: Json | undefined =
      declared.length > 0
        ? Object.fromEntries(declared.map((input) => [input.key, valueOf(input)]))
        : values.json('inputs');
    const { run } = await api.call('workflows_execute', { id: workflow.id, revision, inputs });
    navigate(`/workflows/${workflow.id}/runs/${run.id}`);
  }
  return (
    <FormDialog
      title={`Run revision ${revision}`}
      about={revision !== workflow.revision && 'It is not live, but its actions are real.'}
      submit="Start the run"
      onSubmit={start}
      onClose={onClose}
    >
      {declared.map((input) => (
        <InputField key={input.key} input={input} />
      ))}
      {declared.length === 0 && (
        <TextArea
          name="inputs"
          label="Inputs"
          isCode
          placeholder="{}"
          hint="As JSON, if it takes any."
        />
      )}
    </FormDialog>
  );
}
