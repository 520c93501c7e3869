import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { graphql, rowsOf, useGraphql } from '../../../data/graphql.ts';
import { useActions } from '../../../data/actions.ts';
import { Button } from '../../../ui/button.tsx';
import { SelectField } from '../../../ui/fields.tsx';
import { FieldProblems } from '../../../ui/form.tsx';
import { Notice } from '../../../ui/states.tsx';
import { conditionsOf, isObject, type Definition, type WorkflowNode } from '../definition.ts';
import { typeOf } from '../node-types.ts';
import { Connections } from './connections.tsx';
import { removeNode, replaceNode } from './edits.ts';
import { LiveField, PairsField } from './live-fields.tsx';
import { TEXT } from './notations.ts';
import {
  limitsOf,
  settingsOf,
  valueAt,
  withValue,
  type Catalog,
  type Setting,
} from './settings.ts';
import type { Problem } from './use-draft.ts';

const NAMES = graphql(`
  query AgentsAndModels {
    agents(first: 100, orderBy: [NAME_ASC]) {
      nodes {
        slug
      }
    }
    models(first: 100, condition: { kind: "chat" }) {
      nodes {
        name
      }
    }
  }
`);

function useCatalog({ type }: WorkflowNode, workspaceId: string): Catalog {
  const { data } = useGraphql(NAMES, {}, { enabled: type === 'agent' });
  return {
    actions: useActions(workspaceId, type === 'integration').data ?? [],
    agents: rowsOf(data?.agents).map(({ slug }) => slug),
    models: rowsOf(data?.models).map(({ name }) => name),
  };
}

interface SettingProps {
  setting: Setting;
  node: WorkflowNode;
  onChange: (node: WorkflowNode) => void;
}

function SettingField({ setting, node, onChange }: SettingProps): ReactNode {
  const { list, choices, ...field } = setting;
  const value = valueAt(node, field.name);
  const set = (next: unknown): void => onChange(withValue(node, field.name, next));
  if (choices) {
    const chosen = TEXT.write(value);
    return (
      <SelectField
        {...{ name: field.name, label: field.label, hint: field.hint }}
        choices={[{ value: '', label: '—' }, ...new Set([...choices, chosen].filter(Boolean))]}
        value={chosen}
        onChange={({ target }) => set(target.value || undefined)}
      />
    );
  }
  if (list === 'branches') {
    return (
      <PairsField
        {...field}
        value={conditionsOf(node).map(({ name, when }) => [TEXT.write(name), when])}
        onChange={(pairs) => set(pairs.map(([name, when]) => ({ name, when })))}
      />
    );
  }
  if (!list) return <LiveField {...field} value={value} onChange={set} />;
  // An end with no fields gives its input, and one with empty fields gives nothing.
  const none = node.type === 'end' ? undefined : {};
  return (
    <PairsField
      {...field}
      value={Object.entries(isObject(value) ? value : {})}
      onChange={(pairs) => set(pairs.length > 0 ? Object.fromEntries(pairs) : none)}
    />
  );
}

interface NodeFormProps {
  definition: Definition;
  node: WorkflowNode;
  workspaceId: string;
  problem: Problem | undefined;
  /** With the id of the node that is open afterwards. */
  onChange: (definition: Definition, selected: string | undefined) => void;
}

export function NodeForm(props: NodeFormProps): ReactNode {
  const { definition, node, workspaceId, problem, onChange } = props;
  const { icon: Icon, name, about } = typeOf(node);
  const settings = settingsOf(node, useCatalog(node, workspaceId));
  const limits = limitsOf(node);
  const faulty = settings.find((each) => `${problem?.field}.`.startsWith(`${each.name}.`));
  const change = (next: WorkflowNode): void =>
    onChange(replaceNode(definition, node, next), next.id);
  function rename(value: unknown): void {
    const id = TEXT.write(value).trim();
    if (!id) throw new Error('It needs an id.');
    if (id !== node.id && definition.nodes.some((each) => each.id === id))
      throw new Error('Another node has this id.');
    change({ ...node, id });
  }
  const fieldOf = (setting: Setting): ReactNode => (
    <SettingField
      key={setting.name === 'action' ? setting.name : `${TEXT.write(node.action)} ${setting.name}`}
      setting={setting}
      node={node}
      onChange={change}
    />
  );
  return (
    <FieldProblems value={faulty ? { [faulty.name]: problem?.message } : {}}>
      <header className="panel-title">
        <Icon className="type-icon" />
        <div>
          <h2>{name}</h2>
          <small>{about}</small>
        </div>
        <Button
          look="quiet"
          icon={Trash2}
          label="Remove the node"
          onClick={() => onChange(removeNode(definition, node.id), undefined)}
        />
      </header>
      {problem && !faulty && <Notice>{problem.message}</Notice>}
      <LiveField name="id" label="Id" value={node.id} onChange={rename} />
      {settings.map(fieldOf)}
      {node.type !== 'end' && (
        <Connections
          definition={definition}
          node={node}
          onChange={(next) => onChange(next, node.id)}
        />
      )}
      {limits.length > 0 && (
        <details>
          <summary>Limits</summary>
          <div className="stack">{limits.map(fieldOf)}</div>
        </details>
      )}
    </FieldProblems>
  );
}
