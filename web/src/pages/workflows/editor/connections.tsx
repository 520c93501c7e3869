import { X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Button } from '../../../ui/button.tsx';
import { branchesOf, edgesOf, type Definition, type WorkflowNode } from '../definition.ts';
import { connect, withEdges } from './edits.ts';

interface ConnectionsProps {
  definition: Definition;
  node: WorkflowNode;
  onChange: (definition: Definition) => void;
}

const optionsOf = (values: string[]): ReactNode =>
  [...new Set(values)].map((value) => (
    <option key={value} value={value}>
      {value || 'unnamed'}
    </option>
  ));

/** The edges that leave a node. All that a mouse does in the graph can be done here by keyboard. */
export function Connections({ definition, node, onChange }: ConnectionsProps): ReactNode {
  const edges = edgesOf(definition);
  const branches = branchesOf(node);
  const others = definition.nodes.map(({ id }) => id).filter((id) => id !== node.id);
  const [chosen, setChosen] = useState('');
  const save = (next: typeof edges): void => onChange(withEdges(definition, next));
  return (
    <fieldset className="field">
      <legend>Leads to</legend>
      {edges.map(
        (edge, index) =>
          edge.source === node.id && (
            <div className="pair" key={index}>
              {(branches.length > 0 || edge.branch) && (
                <select
                  aria-label={`Branch to ${edge.target}`}
                  value={edge.branch ?? ''}
                  onChange={({ target }) =>
                    save(edges.with(index, { ...edge, branch: target.value || undefined }))
                  }
                >
                  {optionsOf([...branches, edge.branch ?? ''])}
                </select>
              )}
              <select
                aria-label={`Next node${edge.branch ? ` on ${edge.branch}` : ''}`}
                value={edge.target}
                onChange={({ target }) =>
                  save(edges.with(index, { ...edge, target: target.value }))
                }
              >
                {optionsOf([...others, edge.target])}
              </select>
              <Button
                look="quiet"
                icon={X}
                label={`Disconnect ${edge.target}`}
                onClick={() => save(edges.toSpliced(index, 1))}
              />
            </div>
          ),
      )}
      <div className="pair">
        <select
          aria-label="Another node"
          value={chosen}
          onChange={({ target }) => setChosen(target.value)}
        >
          <option value="">Choose a node…</option>
          {optionsOf(others)}
        </select>
        <Button
          onClick={() => {
            if (chosen) onChange(connect(definition, node.id, chosen));
            setChosen('');
          }}
        >
          Connect
        </Button>
      </div>
    </fieldset>
  );
}
