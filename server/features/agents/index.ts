import type { JobDefinition } from '../../core/jobs/define.ts';
import type { Operation } from '../../core/operations/define.ts';
import * as agUi from './routes/ag-ui.ts';
import * as agents from './routes/agents.ts';
import * as endUsers from './routes/end-users.ts';
import * as memories from './routes/memories.ts';
import * as messages from './routes/messages.ts';
import * as sessions from './routes/sessions.ts';
import * as tasks from './routes/tasks.ts';
import { workOnTask } from './work.ts';

export { loadRemote } from './remote-headers.ts';
export { surveyAgentNodes } from './warnings.ts';
export { runAgentNode } from './workflow-node.ts';

export const agentOperations: Operation[] = [
  agents,
  messages,
  agUi,
  sessions,
  tasks,
  memories,
  endUsers,
].flatMap((module) => Object.values<Operation>(module));

export const agentTasks: JobDefinition[] = [workOnTask];
