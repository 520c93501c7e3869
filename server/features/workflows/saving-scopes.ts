import type { Context } from '../../core/operations/define.ts';
import { requireScopeToSave, scopesToSave } from '../actions/index.ts';
import { type Definition, actionOf, isActing } from './definition/schema.ts';

/** A key that saves or publishes a definition needs the scopes of what its nodes run. */
export function requireScopesOfDefinition(
  { caller, services }: Pick<Context, 'caller' | 'services'>,
  { nodes }: Definition,
): void {
  for (const node of nodes.filter(isActing)) {
    if (node.type !== 'agent') {
      const action = actionOf(node);
      requireScopeToSave(
        caller,
        scopesToSave(services, action),
        `the node "${node.id}" runs ${action}`,
      );
    } else if (node.config.agent) {
      requireScopeToSave(caller, ['agents:execute'], `the node "${node.id}" runs an agent`);
    }
  }
}
