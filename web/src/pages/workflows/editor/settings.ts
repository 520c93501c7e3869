// The form of each type of node. A setting's name is its path within the node.
import type { Action } from '../../../data/api.ts';
import type { Choice } from '../../../ui/fields.tsx';
import { isObject, type WorkflowNode } from '../definition.ts';
import type { Described } from './live-fields.tsx';
import { JSON_TEXT, LOOSE, TEXT } from './notations.ts';

export interface Setting extends Described {
  /** An object's entries, or a condition's branches. */
  list?: 'entries' | 'branches';
  choices?: Choice[];
}

/** What a node can name. */
export interface Catalog {
  actions: Action[];
  agents: Choice[];
  models: Choice[];
}

const TEMPLATE = '{{name}} stands for an input or a variable.';
const OPERATORS = ['equals', 'not_equals', 'greater_than', 'less_than', 'contains', 'exists'];

const config = (key: string, label: string, more: Partial<Setting> = {}): Setting => ({
  name: `config.${key}`,
  label,
  ...more,
});
const expressions = (key: string, label: string, hint: string): Setting =>
  config(key, label, { list: 'entries', placeholder: 'expression', hint });

function argumentsOf(action: Action | undefined): Setting[] {
  const properties = action?.schema.properties;
  return Object.entries(isObject(properties) ? properties : {}).map(([key, schema]) => {
    const { type, description } = Object(schema) as { type?: unknown; description?: string };
    const notation = type === 'string' ? TEXT : LOOSE;
    return config(key, key, { notation, hint: description, isLong: true });
  });
}

export function settingsOf(node: WorkflowNode, catalog: Catalog): Setting[] {
  switch (node.type) {
    case 'start':
      return [
        config('variables', 'Variables', {
          list: 'entries',
          notation: LOOSE,
          placeholder: 'default',
          hint: 'An input of the same name wins.',
        }),
      ];
    case 'end':
      return [expressions('fields', 'Fields', 'The run’s outputs. With none, this node’s input.')];
    case 'transform':
      return [expressions('fields', 'Fields', 'Such as price * qty. Text goes in quotes.')];
    case 'set_state':
      return [expressions('variables', 'Variables', 'All are computed before any is set.')];
    case 'condition':
      if (node.config && 'field' in node.config && !node.config.branches) {
        return [
          config('field', 'Field', { placeholder: '$.order.total' }),
          config('operator', 'Operator', { choices: OPERATORS }),
          config('value', 'Value', { notation: LOOSE }),
        ];
      }
      return [
        config('branches', 'Branches', {
          list: 'branches',
          placeholder: 'amount > 500',
          hint: 'The first that is true is taken, and with none the branch else.',
        }),
      ];
    case 'while_loop':
      return [
        config('when', 'While', { isLong: true, hint: 'iteration counts from 0.' }),
        config('max_iterations', 'Most iterations', { notation: LOOSE, placeholder: '100' }),
      ];
    case 'approval':
      return [config('prompt', 'Question', { isLong: true, hint: TEMPLATE })];
    case 'wait':
      return [
        config('seconds', 'Seconds', { notation: LOOSE }),
        config('until', 'Or until', { placeholder: '2027-01-31T09:00:00Z' }),
      ];
    case 'http':
      return [
        config('method', 'Method', { choices: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD'] }),
        config('url', 'URL', { isLong: true, hint: TEMPLATE }),
        config('params', 'Query', { list: 'entries', placeholder: 'value' }),
        config('headers', 'Headers', { list: 'entries', placeholder: '{{secrets.NAME}}' }),
        config('body', 'Body', { notation: LOOSE, isLong: true, hint: 'JSON, or text.' }),
      ];
    case 'integration': {
      const action = catalog.actions.find(({ name }) => name === node.action);
      const choices = catalog.actions.map(({ name }) => name);
      return [
        { name: 'action', label: 'Action', choices, hint: action?.description },
        ...argumentsOf(action),
      ];
    }
    case 'agent':
      return [
        config('agent', 'Agent', { choices: catalog.agents }),
        config('model', 'Or a model', {
          choices: catalog.models,
          hint: 'With neither, the default model answers.',
        }),
        config('prompt', 'Prompt', { isLong: true, hint: TEMPLATE }),
        config('output_schema', 'Output schema', {
          notation: JSON_TEXT,
          isLong: true,
          hint: 'With a JSON Schema, the output is an object that fits it.',
        }),
      ];
    default:
      return [];
  }
}

export function limitsOf({ type }: WorkflowNode): Setting[] {
  const number = (name: string, label: string): Setting => ({ name, label, notation: LOOSE });
  const timeout = number('timeout_seconds', 'Timeout, in seconds');
  if (type === 'approval' || type === 'wait') return [timeout];
  if (!['http', 'integration', 'agent'].includes(type)) return [];
  return [
    timeout,
    number('retry.attempts', 'Attempts'),
    number('retry.delay_seconds', 'First delay, in seconds'),
  ];
}

const pathOf = (name: string): [string, string | undefined] => {
  const [outer = '', ...inner] = name.split('.');
  return [outer, inner.join('.') || undefined];
};

export function valueAt(node: WorkflowNode, name: string): unknown {
  const [outer, inner] = pathOf(name);
  const value = node[outer];
  if (!inner) return value;
  return isObject(value) && Object.hasOwn(value, inner) ? value[inner] : undefined;
}

export function withValue(node: WorkflowNode, name: string, value: unknown): WorkflowNode {
  const [outer, inner] = pathOf(name);
  // Another action takes other arguments.
  if (name === 'action') return { ...node, action: value, config: {} };
  if (!inner) return { ...node, [outer]: value };
  const part = { ...(isObject(node[outer]) && node[outer]), [inner]: value };
  const isEmpty = outer === 'retry' && Object.values(part).every((each) => each === undefined);
  return { ...node, [outer]: isEmpty ? undefined : part };
}
