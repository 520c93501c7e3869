import type { Module } from './core/modules/module.ts';
import { composeRegistry, type ListOrder, type Registry } from './core/modules/registry.ts';
import { actions } from './features/actions/index.ts';
import { agents } from './features/agents/index.ts';
import { artifacts } from './features/artifacts/index.ts';
import { configuration } from './features/configuration/index.ts';
import { conversations } from './features/conversations/index.ts';
import { customerData } from './features/customer-data/index.ts';
import { integrations } from './features/integrations/index.ts';
import { keys } from './features/keys/index.ts';
import { knowledge } from './features/knowledge/index.ts';
import { models } from './features/models/index.ts';
import { schedules } from './features/schedules/index.ts';
import { secrets } from './features/secrets/index.ts';
import { serviceInfo } from './features/service-info/index.ts';
import { tenants } from './features/tenants/index.ts';
import { triggers } from './features/triggers/index.ts';
import { webhooks } from './features/webhooks/index.ts';
import { workflowDrafting } from './features/workflow-drafting/index.ts';
import { workflows } from './features/workflows/index.ts';

/** Every built-in feature. A new one is added here, and nowhere else outside its own folder. */
const modules: readonly Module[] = [
  tenants,
  keys,
  conversations,
  artifacts,
  webhooks,
  workflows,
  triggers,
  workflowDrafting,
  schedules,
  integrations,
  secrets,
  actions,
  models,
  knowledge,
  agents,
  configuration,
  customerData,
  serviceInfo,
];

// Clients generate code from these lists, so the entries that were published keep their order.
const order: ListOrder = {
  events: [conversations, workflows, agents, knowledge],
  actions: [conversations, actions, knowledge, integrations],
  graphql: [
    tenants,
    keys,
    conversations,
    artifacts,
    workflows,
    schedules,
    triggers,
    integrations,
    webhooks,
    secrets,
    actions,
    agents,
  ],
};

export const registry: Registry = composeRegistry(modules, order);

/** The built-in features, and then an app's modules. */
export const registryWith = (ofApp: readonly Module[]): Registry =>
  composeRegistry([...modules, ...ofApp], order);
