import { type Module, operationsIn } from '../../core/modules/module.ts';
import * as bridgeCredentials from './bridge-credentials.ts';
import * as channels from './channels.ts';
import { graphql } from './graphql.ts';
import * as inbound from './inbound.ts';
import * as integrationRoutes from './integrations.ts';
import { pollPlatform } from './poll.ts';
import { platformPosts } from './post-action.ts';
import { sendToPlatform } from './send.ts';

export { platformNames } from './platforms/index.ts';

export const integrations: Module = {
  name: 'integrations',
  scopes: ['integrations'],
  operations: operationsIn(integrationRoutes, channels, bridgeCredentials, inbound),
  jobs: [sendToPlatform, pollPlatform],
  actions: platformPosts,
  events: { integrations: ['ingest.received'] },
  graphql,
};
