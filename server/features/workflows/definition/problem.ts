import { ApiError } from '../../../core/errors.ts';

/** `field` is the path within the definition, such as `nodes.2.config.when`. */
export function definitionProblem(field: string, message: string, nodeId?: unknown): ApiError {
  const [, inNode] = /^nodes\.\d+\.?(.*)$/.exec(field) ?? [];
  const subject =
    typeof nodeId === 'string' && inNode !== undefined
      ? `Node ${JSON.stringify(nodeId.slice(0, 100))}${inNode ? `: ${inNode}` : ''}`
      : `definition.${field}`;
  return new ApiError('VALIDATION_ERROR', `${subject} ${message}`, {
    details: [{ field: `definition.${field}`, message }],
  });
}
