import { actionOperations } from './actions/index.ts';
import { agentOperations } from './agents/index.ts';
import { artifactOperations } from './artifacts/index.ts';
import { configurationOperations } from './configuration/index.ts';
import { conversationOperations } from './conversations/index.ts';
import type { Operation } from './core/operations/define.ts';
import { customerDataOperations } from './customer-data/index.ts';
import { discoveryOperations } from './discovery/index.ts';
import { integrationOperations } from './integrations/index.ts';
import { keyOperations } from './keys/index.ts';
import { knowledgeOperations } from './knowledge/index.ts';
import { modelOperations } from './models/index.ts';
import { parsingOperations } from './parsing/index.ts';
import { scheduleOperations } from './schedules/index.ts';
import { secretOperations } from './secrets/index.ts';
import { tenantOperations } from './tenants/index.ts';
import { webhookOperations } from './webhooks/index.ts';
import { workflowOperations } from './workflows/index.ts';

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
