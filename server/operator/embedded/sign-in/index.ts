import type { RequestHandler } from 'express';
import type { Config } from '../../../core/config.ts';
import type { Logger } from '../../../core/logger.ts';
import { startLite, type Lite } from './lite.ts';
import { signInRoutes } from './routes.ts';

export interface SignIn {
  /** Makes what answers under /auth/v1, once the server knows its address. */
  mount: (publicUrl: string) => Promise<RequestHandler>;
  close(): Promise<void>;
}

export function createSignIn(config: Config, logger: Logger): SignIn {
  let lite: Lite | undefined;
  return {
    async mount(publicUrl) {
      lite = await startLite(config, publicUrl, logger);
      return signInRoutes(lite, config);
    },
    close: async () => lite?.close(),
  };
}
