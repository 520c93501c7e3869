import { ApiError } from '../../../core/errors.ts';
import {
  checkExpression,
  checkTemplates,
  ExpressionError,
  hasMarkers,
  mapStrings,
  secretsNamedIn,
  sharingLimits,
} from '../../../core/expressions/index.ts';
import { checkSchema } from '../../../core/json-schema.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import { parse } from '../../../core/operations/validate.ts';
import { paced } from '../pacing.ts';
import { compileGraph } from './graph.ts';
import { definitionProblem } from './problem.ts';
import {
  definitionSchema,
  isActing,
  MAX_STEP_SECONDS,
  type Definition,
  type WorkflowNode,
} from './schema.ts';

export interface CheckedDefinition {
  definition: Definition;
  inputSchema: JsonObject | null;
  namesSecrets: boolean;
}

export function readDefinition(given: JsonObject): Definition {
  try {
    return parse(definitionSchema, given);
  } catch (error) {
    const problem = error instanceof ApiError && error.details?.[0];
    if (!problem) throw error;
    const node = (given.nodes as { id?: unknown }[] | undefined)?.[
      Number(problem.field.split('.')[1])
    ];
    throw definitionProblem(problem.field, problem.message, node?.id);
  }
}

/** A JSON Schema of an object, also when only its properties were given. */
function objectSchema(given: JsonObject | null | undefined): JsonObject | null {
  if (!given || Object.keys(given).length === 0) return null;
  const isWhole =
    typeof given.type === 'string' ||
    Array.isArray(given.required) ||
    'properties' in given ||
    '$schema' in given;
  return isWhole ? given : { type: 'object', properties: given };
}

/** The part of `config` in which each text is an expression. In any other node's, each is a template. */
function expressionsOf({ type, config }: WorkflowNode): JsonObject | undefined {
  if (type === 'transform' || type === 'end' || type === 'set_state' || type === 'while_loop')
    return config;
  if (type === 'condition' && config.branches)
    return { branches: config.branches.map(({ when }) => ({ when })) };
  return undefined;
}

function missingPart(node: WorkflowNode): [field: string, message: string] | undefined {
  const { type, config } = node;
  if (type === 'integration' && !node.action) return ['action', 'is required'];
  if (type === 'condition' && !config.branches === !config.field)
    return ['config', 'must have either branches or field'];
  if (type === 'wait' && (config.seconds === undefined) === (config.until === undefined)) {
    return ['config', 'must have either seconds or until'];
  }
  if (
    type === 'wait' &&
    config.until &&
    !hasMarkers(config.until) &&
    Number.isNaN(Date.parse(config.until))
  ) {
    return ['config.until', 'must be a time such as 2027-01-31T09:00:00Z, or a template'];
  }
  if (isActing(node) && (node.timeout_seconds ?? 0) > MAX_STEP_SECONDS)
    return ['timeout_seconds', `must be at most ${MAX_STEP_SECONDS}`];
  return undefined;
}

async function checkNode(node: WorkflowNode, index: number): Promise<void> {
  const complain = (field: string, message: string): ApiError =>
    definitionProblem(`nodes.${index}.${field}`, message, node.id);
  const missing = missingPart(node);
  if (missing) throw complain(...missing);
  try {
    if (node.type === 'agent') checkSchema(node.config.output_schema ?? {});
  } catch (error) {
    throw complain('config.output_schema', (error as Error).message);
  }

  const expressions = expressionsOf(node);
  try {
    await paced(() =>
      sharingLimits(() =>
        expressions ? mapStrings(expressions, checkExpression) : checkTemplates(node.config),
      ),
    );
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw complain(['config', ...error.path].join('.'), `is not valid: ${error.message}`);
  }
  if ((node.type === 'agent' || !isActing(node)) && secretsNamedIn(node.config).length > 0) {
    throw complain('config', 'names a secret, which only http and integration nodes may');
  }
}

/** Throws a 400 that names the node, the field and the cause. */
export async function checkDefinition(given: JsonObject): Promise<CheckedDefinition> {
  const definition = readDefinition(given);
  compileGraph(definition);
  for (const [index, node] of definition.nodes.entries()) await checkNode(node, index);

  const inputSchema = objectSchema(definition.inputs);
  try {
    if (inputSchema) checkSchema(inputSchema);
  } catch (error) {
    throw definitionProblem('inputs', (error as Error).message);
  }
  const namesSecrets = definition.nodes.some(
    (node) => isActing(node) && secretsNamedIn(node.config).length > 0,
  );
  return { definition, inputSchema, namesSecrets };
}
