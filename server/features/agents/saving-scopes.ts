import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../../core/operations/define.ts';
import { plainName, requireScopeToSave, scopesToSave } from '../actions/index.ts';
import type { Agent } from './schemas.ts';
import { KNOWLEDGE_SEARCH, isBuiltIn } from './turn/built-in-tools.ts';

/** Changing these changes nothing that the agent does. */
const LABELS = new Set(['name', 'slug', 'description', 'metadata', 'status', 'updated_at']);

function behavesAlike(before: Agent, after: Agent): boolean {
  return (Object.keys(after) as (keyof Agent)[]).every(
    (field) => LABELS.has(field) || isDeepStrictEqual(before[field], after[field]),
  );
}

/** A key that makes an agent, or changes what it does, needs the scopes of the agent's tools. */
export function requireScopesOfAgent(
  { caller, services }: Pick<Context, 'caller' | 'services'>,
  agent: Agent,
  before?: Agent,
): void {
  if (before && behavesAlike(before, agent)) return;
  for (const tool of agent.tools) {
    const action = plainName(tool) === KNOWLEDGE_SEARCH ? 'knowledge.search' : tool;
    if (isBuiltIn(action)) continue;
    requireScopeToSave(caller, scopesToSave(services, action), `the agent has the tool ${tool}`);
  }
  for (const server of agent.mcp_servers) {
    requireScopeToSave(caller, ['actions:execute'], `the agent has the MCP server ${server}`);
  }
}
