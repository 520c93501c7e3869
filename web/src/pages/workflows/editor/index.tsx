import { Braces, Play, Plus, Undo2, WandSparkles, Workflow as GraphIcon } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { api } from '../../../data/api.ts';
import { refresh } from '../../../data/queries.ts';
import { Button } from '../../../ui/button.tsx';
import { ConfirmButton, Dialog, DialogButton } from '../../../ui/dialog.tsx';
import { Badge } from '../../../ui/facts.tsx';
import { Notice, Warnings } from '../../../ui/states.tsx';
import { toast } from '../../../ui/toasts.tsx';
import { parseJson } from '../../../ui/values.ts';
import { asDefinition, type Definition, type Json, type Point } from '../definition.ts';
import { Graph } from '../graph/lazy.tsx';
import { NODE_TYPES } from '../node-types.ts';
import { Option } from '../option.tsx';
import { RunDialog } from '../run-dialog.tsx';
import type { Workflow } from '../workflow-query.ts';
import { addNode, connect, newNode, tidy } from './edits.ts';
import { LiveField } from './live-fields.tsx';
import { NodeForm } from './node-form.tsx';
import { JSON_TEXT } from './notations.ts';
import { useDraft } from './use-draft.ts';

const DEFINITION_TEXT = { ...JSON_TEXT, read: (text: string) => asDefinition(parseJson(text)) };

function RevisionBadge({
  workflow,
  isChanged,
}: {
  workflow: Workflow;
  isChanged: boolean;
}): ReactNode {
  const { revision, latestRevision } = workflow;
  if (isChanged) return <Badge tone="warn">Not saved</Badge>;
  if (revision === latestRevision) return <Badge tone="good">Revision {revision} is live</Badge>;
  return <Badge tone="info">Revision {latestRevision} is not live</Badge>;
}

/** It edits the newest revision, which may be a draft. */
export function Editor({ workflow, saved }: { workflow: Workflow; saved: Definition }): ReactNode {
  const { id, workspaceId, revision, latestRevision } = workflow;
  const { definition, isChanged, problem, warnings, change, save } = useDraft(id, saved);
  const form = useRef<HTMLFormElement>(null);
  const [selected, setSelected] = useState<string>();
  const [isJson, setJson] = useState(false);
  const [isRunOpen, setRunOpen] = useState(false);
  // Fields keep their own text, so they start afresh when what they show is replaced.
  const [opening, setOpening] = useState(0);
  const node = definition.nodes.find((each) => each.id === selected);

  function open(nodeId: string | undefined): void {
    setSelected(nodeId);
    setOpening(opening + 1);
  }
  async function trySaving(draft: boolean): Promise<boolean> {
    if (!form.current?.reportValidity()) return false;
    const refusal = isChanged ? await save({ draft }) : undefined;
    if (refusal?.nodeId && !isJson) open(refusal.nodeId);
    return !refusal;
  }
  async function publish(): Promise<void> {
    if (!(await trySaving(false))) return;
    if (!isChanged)
      await api.call('workflows_publish', { id, revision: latestRevision }).then(refresh);
    toast('Published');
  }
  function add(type: string): void {
    const added = newNode(definition, type);
    change(addNode(definition, added, node));
    open(added.id);
  }
  const move = (nodeId: string, position: Point): void =>
    change({
      ...definition,
      nodes: definition.nodes.map((each) => (each.id === nodeId ? { ...each, position } : each)),
    });
  const palette = (close: () => void): ReactNode => (
    <Dialog title="Add a node" about={node && `Next to ${node.id}.`} isWide onClose={close}>
      <div className="options">
        {Object.entries(NODE_TYPES).map(([type, { icon, name, about }]) => (
          <Option
            key={type}
            {...{ icon, name, about }}
            onChoose={() => {
              add(type);
              close();
            }}
          />
        ))}
      </div>
    </Dialog>
  );

  return (
    <form className="stack editor" ref={form} onSubmit={(event) => event.preventDefault()}>
      <div className="row apart">
        <div className="row">
          {!isJson && (
            <DialogButton icon={Plus} dialog={palette}>
              Add a node
            </DialogButton>
          )}
          <Button
            icon={isJson ? GraphIcon : Braces}
            onClick={() => form.current?.reportValidity() && setJson(!isJson)}
          >
            {isJson ? 'Graph' : 'JSON'}
          </Button>
          {!isJson && definition.nodes.some(({ position }) => position) && (
            <Button
              icon={WandSparkles}
              label="Tidy the layout"
              onClick={() => change(tidy(definition))}
            />
          )}
          <RevisionBadge workflow={workflow} isChanged={isChanged} />
        </div>
        <div className="row">
          {isChanged && (
            <>
              <ConfirmButton
                look="quiet"
                icon={Undo2}
                label="Discard the changes"
                question="Discard the changes?"
                about={`The editor goes back to revision ${latestRevision}.`}
                verb="Discard"
                onConfirm={async () => {
                  change(undefined);
                  open(undefined);
                }}
              />
              <Button onClick={() => trySaving(true)}>Save draft</Button>
            </>
          )}
          {(isChanged || revision !== latestRevision) && <Button onClick={publish}>Publish</Button>}
          <Button look="primary" icon={Play} onClick={() => trySaving(true).then(setRunOpen)}>
            Run
          </Button>
        </div>
      </div>
      {problem && (isJson || problem.nodeId === undefined) && (
        <Notice>{[problem.nodeId, problem.message].filter(Boolean).join(': ')}</Notice>
      )}
      <Warnings warnings={warnings} />
      {isJson ? (
        <LiveField
          key={opening}
          name="definition"
          label="Definition"
          isLong
          notation={DEFINITION_TEXT}
          value={definition}
          onChange={(value) => change(value as Definition)}
        />
      ) : (
        <div className="bench">
          <Graph
            definition={definition}
            selected={selected}
            onSelect={open}
            markOf={(nodeId) =>
              problem?.nodeId === nodeId ? { state: 'invalid', note: problem.message } : undefined
            }
            onMove={move}
            onConnect={(source, target) => change(connect(definition, source, target))}
          />
          <section className="panel stack" aria-label="Settings" key={opening}>
            {node ? (
              <NodeForm
                {...{ definition, node, workspaceId }}
                problem={problem?.nodeId === node.id ? problem : undefined}
                onChange={(next, nodeId) => {
                  change(next);
                  setSelected(nodeId);
                }}
              />
            ) : (
              <>
                <p className="muted">
                  Choose a node to change it. Drag from the dot below one to connect it to another.
                </p>
                <LiveField
                  name="inputs"
                  label="Inputs"
                  isLong
                  notation={JSON_TEXT}
                  placeholder='{"amount": {"type": "number"}}'
                  hint="A JSON Schema that each run’s inputs must fit."
                  value={definition.inputs}
                  onChange={(inputs) => change({ ...definition, inputs: inputs as Json })}
                />
              </>
            )}
          </section>
        </div>
      )}
      {isRunOpen && (
        <RunDialog
          workflow={workflow}
          revision={latestRevision}
          definition={definition}
          onClose={() => setRunOpen(false)}
        />
      )}
    </form>
  );
}
