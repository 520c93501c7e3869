import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { sql } from '../../../core/database/sql.ts';
import { ApiError } from '../../../core/errors.ts';
import { GAVE_UP, defineJob, type Job, type JobDefinition } from '../../../core/jobs/define.ts';
import { applySchema } from '../../../core/json-schema.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import { readDefinition } from '../definition/check.ts';
import { compileGraph, type Graph } from '../definition/graph.ts';
import { RunState } from './run-state.ts';
import { Execution } from './execution.ts';
import { Journal, RunLost } from './journal.ts';
import type { StoredRun } from './storage.ts';

const HISTORY_RUNS = 20;

interface Revision {
  graph: Graph;
  inputSchema: JsonObject | null;
}

// A revision never changes, and a job looks one up only by a run that the policies have shown it.
const revisions = new LRUCache<string, Revision>({ max: 1000, maxSize: 16 * 1024 * 1024 });

async function revisionOf(
  job: Job<unknown>,
  { workflow_id, revision }: StoredRun,
): Promise<Revision> {
  const key = `${workflow_id} ${revision}`;
  const known = revisions.get(key);
  if (known) return known;
  const [row] = await job.inScope((db) =>
    db.queryAndMayCommit<{ definition: string; input_schema: JsonObject | null }>(sql`
      select definition::text, input_schema from lvng.workflow_revisions where workflow_id = ${workflow_id} and number = ${revision}`),
  );
  if (!row) throw new RunLost();
  const read = {
    graph: compileGraph(readDefinition(JSON.parse(row.definition) as JsonObject)),
    inputSchema: row.input_schema,
  };
  revisions.set(key, read, { size: row.definition.length });
  return read;
}

/** The session's runs that had completed when this one started, as a chat: so it is the same after a restart. */
async function historyOf(job: Job<unknown>, { id }: StoredRun): Promise<JsonObject[]> {
  const earlier = await job.inScope((db) =>
    db.queryAndMayCommit<{ inputs: unknown; outputs: unknown }>(sql`
      select e.inputs, e.outputs from lvng.workflow_runs r
      join lvng.workflow_runs e on e.workflow_id = r.workflow_id and e.session_id = r.session_id and e.started_by = r.started_by
      where r.id = ${id} and e.status = 'completed' and e.finished_at < r.started_at
      order by e.started_at desc limit ${HISTORY_RUNS}`),
  );
  return earlier.toReversed().flatMap(({ inputs, outputs }) => [
    { role: 'user', content: inputs },
    { role: 'assistant', content: outputs },
  ]);
}

/** The course, or why the run cannot go on. */
async function prepare(job: Job<unknown>, journal: Journal): Promise<RunState | string> {
  const { run } = journal;
  if (!run.is_workspace_enabled) return 'Nothing runs in a disabled workspace';
  if (Date.parse(run.deadline_at) <= Date.now()) return 'The run has reached its limit of 90 days';
  const { graph, inputSchema } = await revisionOf(job, run);
  const given = run.session_id === null ? {} : { history: await historyOf(job, run) };
  try {
    const inputs =
      run.source === 'api' ? run.inputs : applySchema(inputSchema, run.inputs, 'inputs');
    return new RunState(graph, journal, inputs, given);
  } catch (error) {
    if (error instanceof ApiError) return error.message;
    throw error;
  }
}

export const runWorkflow: JobDefinition = defineJob({
  name: 'workflows.run',
  input: z.object({ run_id: z.string() }),
  async run(job) {
    try {
      const journal = await Journal.open(job, job.input.run_id);
      if (!journal) return;
      const state = await prepare(job, journal);
      if (typeof state === 'string') await journal.checkpoint({ status: 'failed', error: state });
      else await new Execution(job, journal, state).run();
    } catch (error) {
      if (!(error instanceof RunLost)) throw error;
    }
  },
  abandon: (db) => db.queryAndMayCommit(sql`select lvng_private.abandon_run()`),
  giveUp: (db, { run_id }) =>
    db.queryAndMayCommit(sql`select lvng_private.give_up_run(${run_id}, ${GAVE_UP})`),
});
