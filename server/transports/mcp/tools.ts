import type { Tool as Listing } from '@modelcontextprotocol/server';
import type { GuardedOperation, Operation } from '../../core/operations/define.ts';
import { flatInputOf, type FlatInput } from '../../core/operations/flat-input.ts';
import { isPublic } from '../../core/operations/route.ts';

export interface Tool {
  operation: GuardedOperation;
  listing: Listing;
  inputOf: FlatInput['inputOf'];
}

/** Deciding is left to people, and its own credential to the client. A stream has no place in a result. */
function isTool(operation: Operation): operation is GuardedOperation {
  if (isPublic(operation) || operation.access.scope === 'none') return false;
  return (
    !operation.decides && !operation.streams && !operation.isDownload && !operation.outsideTenant
  );
}

function annotationsOf(operation: GuardedOperation): Listing['annotations'] {
  const { method, access, callsOut, statuses, replaces } = operation;
  if (method === 'GET' || access.scope.endsWith('read')) {
    return { readOnlyHint: true, openWorldHint: false };
  }
  const startsWork = access.scope.endsWith('execute');
  // A client may skip its confirmation for a tool that is not destructive, which means that it only adds.
  const onlyAdds = statuses?.every((status) => status === 201) && !replaces && !startsWork;
  return {
    readOnlyHint: false,
    destructiveHint: !onlyAdds,
    idempotentHint: method !== 'POST',
    openWorldHint: startsWork || callsOut === true,
  };
}

function toolOf(operation: GuardedOperation): Tool {
  const { schema, inputOf } = flatInputOf(operation);
  return {
    operation,
    listing: {
      name: operation.name,
      description: [`${operation.summary}.`, operation.description].join(' ').trim(),
      inputSchema: schema as Listing['inputSchema'],
      annotations: annotationsOf(operation),
    },
    inputOf,
  };
}

const catalogs = new WeakMap<readonly Operation[], ReadonlyMap<string, Tool>>();

/** By name. */
export function toolsOf(operations: readonly Operation[]): ReadonlyMap<string, Tool> {
  const tools =
    catalogs.get(operations) ??
    new Map(operations.filter(isTool).map((operation) => [operation.name, toolOf(operation)]));
  catalogs.set(operations, tools);
  return tools;
}
