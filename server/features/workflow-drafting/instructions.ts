import type { Action } from '../actions/index.ts';
import { DEFINITION_GUIDE } from '../workflows/index.ts';

const MAX_DESCRIPTION_LENGTH = 300;

const RULES = `You turn a description of a process into a workflow. Answer with one JSON object and nothing else:
{"name": short title, "description": one sentence, "definition": {...}, "schedule": null or {"cron_expression": five fields, "timezone": IANA name}, "confidence": 0 to 1}

The definition is ${DEFINITION_GUIDE}
In a template, {{output}} is the whole output of the node before.

Rules:
- Use as few nodes as do the work. An agent node with only a prompt uses the default model.
- An integration node is {"id", "type": "integration", "action", "config"}. Use only the actions below.
- What the description leaves open, such as an address, is an input: declare it in "inputs", and write {{its_name}}.
- Write {{secrets.NAME}} only for a secret that the description names.
- Give a schedule only when the description says when it repeats. The time zone is UTC unless one is named.
- Lower the confidence when a step has no fitting action.`;

/** Within `room` characters. The last may lose their details. */
function describeActions(actions: Action[], room: number): string[] {
  let left = room - actions.reduce((length, { name }) => length + name.length + 3, 0);
  return actions.map((action) => {
    const details = `: ${action.description.slice(0, MAX_DESCRIPTION_LENGTH).toWellFormed()} Arguments: ${JSON.stringify(action.schema())}`;
    if (details.length > left) return `- ${action.name}`;
    left -= details.length;
    return `- ${action.name}${details}`;
  });
}

export function instructionsFor(
  actions: Action[],
  promised: string[],
  contextSize: number,
): string {
  // A token is about three characters of JSON, so this is a third of the context.
  const lines = describeActions(actions, Math.min(contextSize, 100_000));
  return [RULES, '', 'Actions:', ...lines, ...promised.map((name) => `- ${name}`)].join('\n');
}

export const repairRequest = (problems: string[]): string =>
  `That cannot be saved:\n${problems.map((problem) => `- ${problem}`).join('\n')}\nAnswer again with the whole corrected JSON object.`;
