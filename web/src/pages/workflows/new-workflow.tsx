import { FilePlus, Workflow } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { useTenant } from '../../data/tenant.ts';
import { FormDialog } from '../../ui/dialog.tsx';
import { SelectField, TextField } from '../../ui/fields.tsx';
import type { Values } from '../../ui/values.ts';
import type { Definition } from './definition.ts';
import { Option } from './option.tsx';

interface Starter {
  name: string;
  description: string;
  definition: Definition;
}

const BLANK: Starter = {
  name: 'Blank',
  description: 'A start and an end, with room between them.',
  definition: {
    nodes: [
      { id: 'start', type: 'start' },
      { id: 'end', type: 'end' },
    ],
  },
};
const EXAMPLES = import.meta.glob<Starter>('../../../../examples/workflows/*.json', {
  eager: true,
  import: 'default',
});
const STARTERS = [BLANK, ...Object.values(EXAMPLES)];

export function NewWorkflowDialog({
  first = BLANK,
  onClose,
}: {
  first?: Starter;
  onClose: () => void;
}): ReactNode {
  const { workspace } = useTenant();
  const [, navigate] = useLocation();
  const [starter, setStarter] = useState(first);
  const [name, setName] = useState<string>();
  async function create(values: Values): Promise<void> {
    const { workflow } = await api.call('workflows_create', {
      name: values.text('name'),
      description: starter === BLANK ? null : starter.description,
      definition: starter.definition,
      workspace_id: workspace.id,
    });
    navigate(`/workflows/${workflow.id}`);
  }
  return (
    <FormDialog title="New workflow" submit="Create" onSubmit={create} onClose={onClose}>
      <TextField
        name="name"
        label="Name"
        value={name ?? (starter === BLANK ? '' : starter.name)}
        onChange={({ target }) => setName(target.value)}
        required
      />
      <SelectField
        name="definition"
        label="Start from"
        hint={starter.description}
        choices={STARTERS.map((each) => each.name)}
        value={starter.name}
        onChange={({ target }) => setStarter(STARTERS[target.selectedIndex] ?? BLANK)}
      />
    </FormDialog>
  );
}

export function Starters(): ReactNode {
  const [chosen, setChosen] = useState<Starter>();
  return (
    <div className="options">
      {STARTERS.map((starter) => (
        <Option
          key={starter.name}
          icon={starter === BLANK ? FilePlus : Workflow}
          name={starter.name}
          about={starter.description}
          onChoose={() => setChosen(starter)}
        />
      ))}
      {chosen && <NewWorkflowDialog first={chosen} onClose={() => setChosen(undefined)} />}
    </div>
  );
}
