import type { Feature } from '../credentials/scopes.ts';

/** Every event of the published API, and the feature whose scope it takes to read. */
export const FEATURE_OF_EVENT: Readonly<Record<string, Feature>> = {
  'message.created': 'conversations',
  'message.updated': 'conversations',
  'message.deleted': 'conversations',
  'member.joined': 'conversations',
  'member.left': 'conversations',
  'workflow.started': 'workflows',
  'workflow.completed': 'workflows',
  'workflow.failed': 'workflows',
  'approval.requested': 'workflows',
  'agent.started': 'agents',
  'agent.completed': 'agents',
  'agent.error': 'agents',
  'escalation.created': 'agents',
  'knowledge.indexed': 'knowledge',
  'ingest.received': 'integrations',
};

/** The events that a name, `message.*` or `*` stands for. */
export function eventsMatching(pattern: string): string[] {
  return Object.keys(FEATURE_OF_EVENT).filter((name) =>
    [name, `${name.split('.')[0]}.*`, '*'].includes(pattern),
  );
}
