import { useState, type ReactNode } from 'react';
import { useActions } from '../../data/actions.ts';
import { api, type Input } from '../../data/api.ts';
import { graphql, rowsOf, useGraphql } from '../../data/graphql.ts';
import { Checkbox, CheckboxGroup, SelectField, TextArea, TextField } from '../../ui/fields.tsx';
import { Form } from '../../ui/form.tsx';
import { Loaded, Warnings } from '../../ui/states.tsx';
import { toast } from '../../ui/toasts.tsx';
import { jsonText, type Values } from '../../ui/values.ts';
import type { Agent } from './agent-query.ts';

const CHOICES = graphql(`
  query AgentChoices {
    models(first: 100, condition: { kind: "chat" }) {
      nodes {
        name
      }
    }
    knowledgeBases(first: 100, orderBy: [NAME_ASC]) {
      nodes {
        name
      }
    }
    mcpServers(first: 50) {
      nodes {
        name
      }
    }
    agents(first: 100, orderBy: [NAME_ASC]) {
      nodes {
        name: slug
      }
    }
  }
`);

type Changes = Input<'agents_update'>;

const BUILT_IN_TOOLS = ['knowledge_search', 'handoff', 'show_structured_output'];

const namesOf = (list: Parameters<typeof rowsOf<{ name: string }>>[0]): string[] =>
  rowsOf(list).map(({ name }) => name);

/** What it names that is not on offer is listed too, so that saving keeps it. */
function Picks(props: {
  name: string;
  label: string;
  offered: string[];
  chosen: (string | null)[];
}): ReactNode {
  const { name, label, offered, chosen } = props;
  const choices = [...new Set([...offered, ...chosen])].filter((each) => each !== null);
  return (
    choices.length > 0 && (
      <CheckboxGroup
        {...{ name, label, choices }}
        searchLabel={`Find ${label.toLowerCase()}`}
        defaultValue={chosen}
      />
    )
  );
}

const changesOf = (values: Values): Omit<Changes, 'agent'> => ({
  name: values.text('name'),
  description: values.optional('description') ?? null,
  system_prompt: values.raw('system_prompt') || null,
  model: values.optional('model') ?? null,
  status: values.choice<NonNullable<Changes['status']>>('status'),
  tools: values.checked('tools'),
  confirm_before: values.words('confirm_before'),
  knowledge_bases: values.checked('knowledge_bases'),
  mcp_servers: values.checked('mcp_servers'),
  can_spawn: values.checked('can_spawn'),
  memory: values.isChecked('memory'),
  temperature: values.number('temperature') ?? null,
  max_steps: values.number('max_steps') ?? null,
  max_context_size: values.number('max_context_size') ?? null,
  guardrails: values.json<Changes['guardrails']>('guardrails') ?? null,
});

export function Settings({ agent }: { agent: Agent }): ReactNode {
  const actions = useActions(agent.workspaceId).data ?? [];
  const tools = actions.filter(
    ({ name, connected }) => connected && !/^(mcp\.|knowledge\.search$)/.test(name),
  );
  const [warnings, setWarnings] = useState<string[]>([]);
  async function save(values: Values): Promise<void> {
    setWarnings(
      (await api.call('agents_update', { agent: agent.id, ...changesOf(values) })).warnings,
    );
    toast('Saved');
  }
  return (
    <Loaded query={useGraphql(CHOICES, {})}>
      {({ models, knowledgeBases, mcpServers, agents }) => (
        <div className="card agent-settings">
          <Form submit="Save" onSubmit={save}>
            <div className="columns">
              <TextField name="name" label="Name" defaultValue={agent.name} required />
              <SelectField
                name="model"
                label="Model"
                choices={[
                  { value: '', label: 'The default' },
                  ...new Set([...namesOf(models), agent.model ?? []].flat()),
                ]}
                defaultValue={agent.model ?? ''}
              />
              <SelectField
                name="status"
                label="Status"
                choices={['published', 'draft', 'paused']}
                defaultValue={agent.status}
              />
            </div>
            <TextField
              name="description"
              label="Description"
              defaultValue={agent.description ?? ''}
            />
            <TextArea
              name="system_prompt"
              label="Instructions"
              rows={5}
              defaultValue={agent.systemPrompt ?? ''}
            />
            <Picks
              name="tools"
              label="Tools"
              offered={[...BUILT_IN_TOOLS, ...tools.map(({ name }) => name)]}
              chosen={agent.tools}
            />
            <TextField
              name="confirm_before"
              label="Ask before using"
              defaultValue={agent.confirmBefore.join(', ')}
              hint="Tools that wait for the user’s word, parted by commas. * stands for any text."
            />
            <Picks
              name="knowledge_bases"
              label="Knowledge that knowledge_search reads"
              offered={namesOf(knowledgeBases)}
              chosen={agent.knowledgeBases}
            />
            <Picks
              name="mcp_servers"
              label="MCP servers"
              offered={namesOf(mcpServers)}
              chosen={agent.mcpServers}
            />
            <Picks
              name="can_spawn"
              label="May delegate to"
              offered={namesOf(agents).filter((slug) => slug !== agent.slug)}
              chosen={agent.canSpawn}
            />
            <details>
              <summary>Memory, limits and guardrails</summary>
              <div className="stack">
                <Checkbox
                  name="memory"
                  label="Memory"
                  hint="It keeps notes about each user."
                  defaultChecked={agent.memory}
                />
                <div className="columns">
                  <TextField
                    name="temperature"
                    label="Temperature"
                    type="number"
                    step="any"
                    defaultValue={agent.temperature ?? ''}
                  />
                  <TextField
                    name="max_steps"
                    label="Steps in a turn"
                    type="number"
                    defaultValue={agent.maxSteps}
                  />
                  <TextField
                    name="max_context_size"
                    label="Tokens of context"
                    type="number"
                    defaultValue={agent.maxContextSize}
                  />
                </div>
                <TextArea
                  name="guardrails"
                  label="Guardrails"
                  isCode
                  defaultValue={jsonText(agent.guardrails)}
                  hint='Such as {"input": [{"type": "pii"}], "output": [{"type": "ban_list", "words": ["internal"]}]}'
                />
              </div>
            </details>
            <Warnings warnings={warnings} />
          </Form>
        </div>
      )}
    </Loaded>
  );
}
