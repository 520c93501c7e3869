import { actionOperations } from './features/actions/index.ts';
import { agentOperations } from './features/agents/index.ts';
import { artifactOperations } from './features/artifacts/index.ts';
import { configurationOperations } from './features/configuration/index.ts';
import { conversationOperations } from './features/conversations/index.ts';
import type { Operation } from './core/operations/define.ts';
import { customerDataOperations } from './features/customer-data/index.ts';
import { discoveryOperations } from './features/service-info/index.ts';
import { integrationOperations } from './features/integrations/index.ts';
import { keyOperations } from './features/keys/index.ts';
import { knowledgeOperations } from './features/knowledge/index.ts';
import { modelOperations } from './features/models/index.ts';
import { parsingOperations } from './features/workflow-drafting/index.ts';
import { scheduleOperations } from './features/schedules/index.ts';
import { secretOperations } from './features/secrets/index.ts';
import { tenantOperations } from './features/tenants/index.ts';
import { webhookOperations } from './features/webhooks/index.ts';
import { workflowOperations } from './features/workflows/index.ts';

/** Every route of the API. */
export const operations: readonly Operation[] = [
  ...tenantOperations,
  ...keyOperations,
  ...conversationOperations,
  ...artifactOperations,
  ...webhookOperations,
  ...workflowOperations,
  ...parsingOperations,
  ...scheduleOperations,
  ...integrationOperations,
  ...secretOperations,
  ...actionOperations,
  ...modelOperations,
  ...knowledgeOperations,
  ...agentOperations,
  ...configurationOperations,
  ...customerDataOperations,
  ...discoveryOperations,
];
