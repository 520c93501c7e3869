import { type Module, operationsIn } from '../../core/modules/module.ts';
import { graphql } from './graphql.ts';
import * as agUi from './routes/ag-ui.ts';
import * as agentRoutes from './routes/agents.ts';
import * as endUsers from './routes/end-users.ts';
import * as memories from './routes/memories.ts';
import * as messages from './routes/messages.ts';
import * as sessions from './routes/sessions.ts';
import * as tasks from './routes/tasks.ts';
import { workOnTask } from './work.ts';

export { loadRemote } from './remote-headers.ts';
export { surveyAgentNodes } from './warnings.ts';
export { runAgentNode } from './workflow-node.ts';

export const agents: Module = {
  name: 'agents',
  scopes: ['agents'],
  operations: operationsIn(agentRoutes, messages, agUi, sessions, tasks, memories, endUsers),
  jobs: [workOnTask],
  events: { agents: ['agent.started', 'agent.completed', 'agent.error', 'escalation.created'] },
  graphql,
};
