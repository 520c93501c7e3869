import { CircleStop, RefreshCw } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api, type Run } from '../../data/api.ts';
import { graphql, useGraphql } from '../../data/graphql.ts';
import { refresh, useOperation } from '../../data/queries.ts';
import { useTenant } from '../../data/tenant.ts';
import { Button } from '../../ui/button.tsx';
import { Json } from '../../ui/code.tsx';
import { ConfirmButton } from '../../ui/dialog.tsx';
import { Status, Time } from '../../ui/facts.tsx';
import { Name } from '../../ui/name.tsx';
import { Page } from '../../ui/page.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { Decision } from './decision.tsx';
import { durationOf } from './duration.ts';
import { Graph } from './graph/lazy.tsx';
import { useDefinition } from './use-definition.ts';
import { edgeKey, useProgress } from './use-progress.ts';

const NAME = graphql(`
  query WorkflowName($id: UUID!) {
    workflow(id: $id) {
      name
    }
  }
`);

const STEPS_AT_A_TIME = 100;

function Step({ step, isOpen }: { step: Run['node_trace'][number]; isOpen: boolean }): ReactNode {
  const { node_id, status, attempts, output, error, started_at, finished_at } = step;
  return (
    <details className="step" open={isOpen}>
      <summary>
        <span className="clipped">{node_id}</span>
        {finished_at && <small>{durationOf(started_at, finished_at)}</small>}
        <Status value={status} />
      </summary>
      <div className="stack tight">
        {attempts > 1 && <small>{attempts} attempts</small>}
        {error && <p className="bad written">{error}</p>}
        {status === 'completed' && <Json label={`The output of ${node_id}`} value={output} />}
        {!finished_at && <small>It has no output yet.</small>}
      </div>
    </details>
  );
}

function Steps({ run, nodeId }: { run: Run; nodeId: string | undefined }): ReactNode {
  const [count, setCount] = useState(STEPS_AT_A_TIME);
  const steps = run.node_trace.filter((step) => nodeId === undefined || step.node_id === nodeId);
  return (
    <div className="stack tight">
      <h2 className="label">{nodeId === undefined ? 'Steps' : `Steps of ${nodeId}`}</h2>
      {steps.length === 0 && <p className="muted">None has run.</p>}
      {steps.slice(0, count).map((step, index) => (
        <Step key={index} step={step} isOpen={nodeId !== undefined} />
      ))}
      {steps.length > count && (
        <Button onClick={() => setCount(count + STEPS_AT_A_TIME)}>Show more</Button>
      )}
    </div>
  );
}

function Value({ label, value }: { label: string; value: unknown }): ReactNode {
  return (
    <div className="stack tight">
      <h2 className="label">{label}</h2>
      <Json label={label} value={value} />
    </div>
  );
}

function Watched({ run, readAgain }: { run: Run; readAgain: () => void }): ReactNode {
  const { me, isAdmin } = useTenant();
  const ids = { id: run.workflow_id, runId: run.id };
  const isOver = run.status !== 'running' && run.status !== 'pending_approval';
  const name = useGraphql(NAME, { id: ids.id }).data?.workflow?.name;
  const { states, taken } = useProgress({ ...ids, isOver }, readAgain);
  const [selected, setSelected] = useState<string>();
  const lastSteps = new Map(run.node_trace.map((step) => [step.node_id, step]));
  function markOf(nodeId: string): { state: string; note?: string } {
    const step = lastSteps.get(nodeId);
    // Events come sooner than the trace is read again.
    const state = (isOver ? undefined : states.get(nodeId)) ?? step?.status ?? 'idle';
    return { state, note: (state === 'failed' && step?.error) || undefined };
  }
  return (
    <Page
      title={`Run ${run.id.slice(-8)}`}
      parent={{ href: `/workflows/${ids.id}/runs`, label: name ?? 'Runs' }}
      about={
        <>
          <span role="status">
            <Status value={run.status} />
          </span>{' '}
          Revision {run.revision}, started <Time value={run.started_at} /> as{' '}
          <Name id={run.started_by} />
          {isOver && `, took ${durationOf(run.started_at, run.finished_at)}`}
          {run.usage && `, used ${run.usage.total_tokens.toLocaleString('en')} tokens`}
        </>
      }
      actions={
        <>
          {run.status === 'failed' && (
            <Button
              look="primary"
              icon={RefreshCw}
              onClick={() => api.call('workflow_runs_retry', ids).then(refresh)}
            >
              Retry
            </Button>
          )}
          {!isOver && (
            <ConfirmButton
              icon={CircleStop}
              question="Terminate the run?"
              about="Calls in flight are hung up, and no later step runs."
              verb="Terminate it"
              onConfirm={() => api.call('workflow_runs_terminate', ids)}
            >
              Terminate
            </ConfirmButton>
          )}
        </>
      }
      isFull
    >
      {run.error && <Notice>{run.error}</Notice>}
      {run.pending_approvals.map(({ id, prompt }) => (
        <Notice key={id} tone="warn">
          <div className="row apart">
            <strong className="written">{prompt}</strong>
            {(isAdmin || run.started_by === me.id) && (
              <div className="row">
                <Decision id={id} prompt={prompt} />
              </div>
            )}
          </div>
        </Notice>
      ))}
      <div className="bench">
        <Loaded query={useDefinition(ids.id, run.revision)}>
          {(definition) => (
            <Graph
              {...{ definition, selected, markOf }}
              onSelect={setSelected}
              isTaken={({ source, target }) => taken.has(edgeKey(source, target))}
            />
          )}
        </Loaded>
        <section className="panel stack" aria-label="What happened">
          {selected === undefined && run.status === 'completed' && (
            <Value label="Outputs" value={run.outputs} />
          )}
          <Steps key={selected} run={run} nodeId={selected} />
          {selected === undefined ? (
            <Value label="Inputs" value={run.inputs} />
          ) : (
            <Button onClick={() => setSelected(undefined)}>Show the whole run</Button>
          )}
        </section>
      </div>
    </Page>
  );
}

export function RunPage(ids: { id: string; runId: string }): ReactNode {
  // Not by GraphQL, where a loop's steps would come a hundred at a time.
  const query = useOperation('workflow_runs_get', ids);
  return (
    <Loaded query={query}>
      {({ run }) => <Watched run={run} readAgain={() => void query.refetch()} />}
    </Loaded>
  );
}
