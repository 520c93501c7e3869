// The shape of a definition. Fields that it does not know, such as an editor's positions, are kept.
import { z } from 'zod';
import { anyObject, nonBlank } from '../../../core/operations/fields.ts';

const MAX_NODES = 500;
export const MAX_EDGES = 1000;
export const MAX_STEP_SECONDS = 900;
const MAX_RUN_SECONDS = 90 * 24 * 3600;
const MAX_EXPRESSIONS_A_NODE = 100;

export const OPERATORS = [
  'equals',
  'not_equals',
  'greater_than',
  'less_than',
  'contains',
  'exists',
] as const;

const nodeId = nonBlank(100);
const expression = z.union([z.string(), z.boolean().transform(String)], 'must be an expression');

/** Each text in it is an expression. Other values stand for themselves. */
const assignments = anyObject.refine(
  (fields) => Object.keys(fields).length <= MAX_EXPRESSIONS_A_NODE,
  `must have at most ${MAX_EXPRESSIONS_A_NODE} entries`,
);

const common = z.object({
  id: nodeId,
  label: z.string().max(200).nullish(),
  action: z.string().max(200).nullish(),
  input_from: z
    .union([nodeId, z.array(nodeId).max(MAX_NODES)], 'must be an id or a list of ids')
    .nullish(),
  retry: z
    .object({
      attempts: z.int().min(1).max(20),
      delay_seconds: z.number().min(0).max(86_400).default(1),
    })
    .nullish(),
  timeout_seconds: z.number().positive('must be above 0').max(MAX_RUN_SECONDS).nullish(),
});

function nodeOf<const Type extends string, Config extends z.ZodType>(type: Type, config: Config) {
  return common.extend({
    type: z.literal(type),
    config: z.preprocess((given) => given ?? {}, config),
  });
}

const branch = z.object({ name: nonBlank(100), when: expression });

const nodeTypes = [
  nodeOf('start', z.object({ variables: assignments.nullish() })),
  nodeOf('end', z.object({ fields: assignments.nullish() })),
  nodeOf('transform', z.object({ fields: assignments })),
  nodeOf('set_state', z.object({ variables: assignments })),
  nodeOf(
    'condition',
    z.object({
      branches: z.array(branch).min(1).max(MAX_EXPRESSIONS_A_NODE).optional(),
      field: nonBlank(1000).optional(),
      operator: z.enum(OPERATORS).default('equals'),
      value: z.unknown().optional(),
    }),
  ),
  nodeOf(
    'while_loop',
    z.object({ when: expression, max_iterations: z.int().min(1).max(10_000).default(100) }),
  ),
  nodeOf('approval', z.object({ prompt: z.string().max(10_000).default('Approve?') })),
  nodeOf(
    'wait',
    z.object({
      seconds: z
        .union(
          [z.number().min(0).max(MAX_RUN_SECONDS), z.string()],
          'must be 0 to 90 days of seconds, or a template',
        )
        .optional(),
      until: z.string().optional(),
    }),
  ),
  nodeOf('http', z.looseObject({ url: z.string() })),
  nodeOf('integration', anyObject),
  nodeOf('agent', anyObject),
] as const;

const typeNames = nodeTypes.map(({ shape }) => shape.type.value).join(', ');
const node = z.discriminatedUnion('type', nodeTypes, `must be one of: ${typeNames}`);

const edge = z.object({
  source: nodeId,
  target: nodeId,
  branch: z.union([z.string().max(100), z.boolean().transform(String)], 'must be text').nullish(),
});

export const definitionSchema = z.object({
  nodes: z.array(node).max(MAX_NODES),
  edges: z.array(edge).max(MAX_EDGES).nullish(),
  inputs: anyObject.nullish(),
  outputs: anyObject.nullish(),
});

export type Definition = z.output<typeof definitionSchema>;
export type WorkflowNode = Definition['nodes'][number];
export type NodeOf<Type extends WorkflowNode['type']> = Extract<WorkflowNode, { type: Type }>;
export type ActingNode = NodeOf<'http' | 'integration' | 'agent'>;

export function isActing(node: WorkflowNode): node is ActingNode {
  return node.type === 'http' || node.type === 'integration' || node.type === 'agent';
}

export const actionOf = (node: ActingNode): string =>
  node.type === 'http' ? 'http.request' : (node.action ?? '');
