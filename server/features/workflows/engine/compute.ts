// What the nodes that touch nothing outside make of their input.
import {
  evaluateFields,
  ExpressionError,
  isTrue,
  render,
  type Bindings,
} from '../../../core/expressions/index.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import type { NodeOf } from '../definition/schema.ts';
import { StepFailure } from './failure.ts';
import { passes, valueAt } from './gate.ts';
import type { Completion, Step } from './progress.ts';
import { paced } from '../pacing.ts';

export type ComputingNode = NodeOf<
  'start' | 'end' | 'transform' | 'set_state' | 'condition' | 'while_loop'
>;

/** A failure names the field of `config` that it comes from. */
async function inField<Result>(field: string, work: () => Result): Promise<Result> {
  try {
    return await paced(work);
  } catch (error) {
    throw error instanceof ExpressionError
      ? new StepFailure(`${[field, ...error.path].join('.')}: ${error.message}`)
      : error;
  }
}

const rendered = (field: string, value: unknown, bindings: Bindings): Promise<unknown> =>
  inField(field, () => render(value, bindings));

/** All see the same scope, so their order does not matter. */
const evaluateAll = (field: string, values: JsonObject, bindings: Bindings): Promise<JsonObject> =>
  inField(field, () => evaluateFields(values, bindings));

async function chooseBranch({ config }: NodeOf<'condition'>, bindings: Bindings): Promise<string> {
  if (!config.branches) {
    const expected =
      config.value === undefined ? undefined : await rendered('value', config.value, bindings);
    return passes(valueAt(bindings, config.field ?? ''), config.operator, expected)
      ? 'true'
      : 'else';
  }
  for (const { name, when } of config.branches) {
    if (await inField(`branch ${name}`, () => isTrue(when, bindings))) return name;
  }
  return 'else';
}

export async function compute(
  node: ComputingNode,
  step: Step,
  bindings: Bindings,
  runInputs: JsonObject,
): Promise<Completion> {
  const output = step.input;
  switch (node.type) {
    case 'start': {
      // They are defaults: a run's input of the same name wins.
      const defaults = Object.entries(node.config.variables ?? {}).filter(
        ([name]) => !Object.hasOwn(runInputs, name),
      );
      return {
        output,
        variables: (await rendered(
          'variables',
          Object.fromEntries(defaults),
          bindings,
        )) as JsonObject,
      };
    }
    case 'end':
    case 'transform':
      return {
        output: node.config.fields
          ? await evaluateAll('fields', node.config.fields, bindings)
          : output,
      };
    case 'set_state':
      return { output, variables: await evaluateAll('variables', node.config.variables, bindings) };
    case 'condition':
      return { output, branch: await chooseBranch(node, bindings) };
    case 'while_loop': {
      const { when, max_iterations } = node.config;
      if (!(await inField('when', () => isTrue(when, bindings)))) return { output, branch: 'done' };
      if ((step.iteration ?? 0) < max_iterations) return { output, branch: 'body' };
      throw new StepFailure(`Its condition still holds after max_iterations, ${max_iterations}`);
    }
  }
}

export async function promptOf(
  { config }: NodeOf<'approval'>,
  bindings: Bindings,
): Promise<string> {
  const prompt = await rendered('prompt', config.prompt, bindings);
  return typeof prompt === 'string' ? prompt : JSON.stringify(prompt ?? '');
}

/** In milliseconds since 1970. A time with no zone is UTC. */
export async function endOfWait({ config }: NodeOf<'wait'>, bindings: Bindings): Promise<number> {
  if (config.until === undefined) {
    const given = await rendered('seconds', config.seconds, bindings);
    const seconds = typeof given === 'string' && given.trim() ? Number(given) : given;
    if (typeof seconds === 'number' && seconds >= 0) return Date.now() + seconds * 1000;
    throw new StepFailure('seconds must be a number, 0 or more');
  }
  const until = await rendered('until', config.until, bindings);
  const time =
    typeof until === 'string'
      ? Date.parse(until.trim().replace(/^(\S{10})[T ]([\d:.]+)$/, '$1T$2Z'))
      : NaN;
  if (Number.isNaN(time))
    throw new StepFailure('until must be a time such as 2027-01-31T09:00:00Z');
  return time;
}
