import { requireScopeToSave, scopesToSave } from '../actions/index.ts';
import type { Caller } from '../../core/credentials/caller.ts';
import { type Definition, actionOf, isActing } from './definition/schema.ts';

/** A key that saves or publishes a definition needs the scopes of what its nodes run. */
export function requireScopesOfDefinition(caller: Caller, { nodes }: Definition): void {
  for (const node of nodes.filter(isActing)) {
    if (node.type !== 'agent') {
      const action = actionOf(node);
      requireScopeToSave(caller, scopesToSave(action), `the node "${node.id}" runs ${action}`);
    } else if (node.config.agent) {
      requireScopeToSave(caller, ['agents:execute'], `the node "${node.id}" runs an agent`);
    }
  }
}
