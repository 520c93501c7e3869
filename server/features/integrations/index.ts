import type { JobDefinition } from '../../core/jobs/define.ts';
import type { Operation } from '../../core/operations/define.ts';
import * as bridgeCredentials from './bridge-credentials.ts';
import * as channels from './channels.ts';
import * as inbound from './inbound.ts';
import * as integrations from './integrations.ts';
import { pollPlatform } from './poll.ts';
import { sendToPlatform } from './send.ts';

export { PlatformError } from './platform-error.ts';
export { platformNames } from './platforms/index.ts';
export { connectedPlatforms, postToPlatform } from './post.ts';

export const integrationOperations: Operation[] = [
  integrations,
  channels,
  bridgeCredentials,
  inbound,
].flatMap((module) => Object.values<Operation>(module));
export const integrationTasks: JobDefinition[] = [sendToPlatform, pollPlatform];
