import type { LvngClient, Run } from '../../../sdk/index.ts';
import { parseId } from '../../core/ids.ts';
import { isJsonObject, parseJson } from '../../core/json.ts';
import { bySubcommand, readArguments } from '../arguments.ts';
import { Failure, UsageError } from '../command.ts';
import { asJson, plain, show, table } from '../output.ts';
import { connect } from '../remote/connection.ts';
import { readText } from '../remote/files.ts';
import { followRun, lineOf } from '../remote/run-progress.ts';

export const usage = `Usage: lvng workflows list
       lvng workflows run <workflow> [--input <name=value>]... [--inputs <JSON or @file>] [--detach]
       lvng workflows logs <workflow> [<run id>]

A workflow is its name or its id. An input's value is JSON where it parses as that, else text.
run shows its progress on standard error, and then the outputs; it fails if the run does.
logs follows a run from its start, the newest unless one is named. Each takes --json.`;

async function idOf(client: LvngClient, nameOrId: string): Promise<string> {
  const id = parseId(nameOrId);
  if (id) return id;
  const workflows = await Array.fromAsync(client.list('workflows_list'));
  const match =
    workflows.find(({ name }) => name === nameOrId) ??
    workflows.find(({ name }) => name.toLowerCase() === nameOrId.toLowerCase());
  if (!match)
    throw new Failure(`No workflow is named "${plain(nameOrId)}". See lvng workflows list.`);
  return match.id;
}

/** A long id in digits stays text, since as a number it would be rounded. */
function inputOf(pair: string): [string, unknown] {
  const [, name, text = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
  if (!name) throw new UsageError('--input takes name=value.');
  try {
    return [name, parseJson(text)];
  } catch {
    return [name, text];
  }
}

async function inputsOf(given = '{}'): Promise<Record<string, unknown>> {
  const text = given.startsWith('@') ? await readText(given.slice(1)) : given;
  try {
    const inputs = parseJson(text);
    if (isJsonObject(inputs)) return inputs;
  } catch (error) {
    throw new UsageError(`--inputs: ${(error as Error).message}`);
  }
  throw new UsageError('--inputs must be a JSON object.');
}

function requireSuccess({ status, error }: Run): void {
  if (status !== 'completed') throw new Failure(plain(error ?? `The run is ${status}.`));
}

async function list(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], {});
  const workflows = await Array.fromAsync(connect().list('workflows_list'));
  show(flags, workflows, table(workflows, ['id', 'name', 'status', 'revision', 'updated_at']));
}

async function start(args: string[]): Promise<void> {
  const {
    words: [workflow = ''],
    flags,
  } = readArguments(args, ['<workflow>'], {
    input: { type: 'string', multiple: true, short: 'i', default: [] },
    inputs: { type: 'string' },
    detach: { type: 'boolean' },
  });
  const inputs = {
    ...(await inputsOf(flags.inputs)),
    ...Object.fromEntries(flags.input.map(inputOf)),
  };
  const client = connect();
  const id = await idOf(client, workflow);
  const { run: started } = await client.call('workflows_execute', { id, inputs });
  if (flags.detach) return show(flags, started, started.id);

  const ended = await followRun(client, { id, runId: started.id }, (event) => {
    const line = lineOf(event);
    if (line && !flags.json) console.error(line);
  });
  if (flags.json || ended.status === 'completed') show(flags, ended, asJson(ended.outputs));
  requireSuccess(ended);
}

async function logs(args: string[]): Promise<void> {
  const {
    words: [workflow = '', named],
    flags,
  } = readArguments(args, ['<workflow>', '[<run id>]'], {});
  const client = connect();
  const id = await idOf(client, workflow);
  const runId = named ?? (await client.call('workflow_runs_list', { id, limit: 1 })).runs[0]?.id;
  if (!runId) throw new Failure('This workflow has not run yet.');
  await followRun(client, { id, runId }, (event) => {
    const line = flags.json ? asJson({ type: event.event, ...event.data }, 0) : lineOf(event);
    if (line) console.log(line);
  });
}

export const run = bySubcommand({ list, run: start, logs });
