import { configDefaults, defineConfig } from 'vitest/config';
import { NODE_FLAGS } from './test/support/node-flags.ts';
import { LongestFirst, WORKERS } from './test/support/scheduling.ts';
import { refuseSkippedTests } from './test/support/skipped.ts';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    setupFiles: ['test/support/resolver.ts'],
    reporters: [
      ...configDefaults.reporters,
      ...(process.env.CI === 'true' ? [refuseSkippedTests] : []),
    ],
    // A larger young generation spares the workers most of their garbage collections.
    execArgv: [...NODE_FLAGS, '--max-semi-space-size=64', '--min-semi-space-size=32'],
    maxWorkers: WORKERS,
    sequence: { sequencer: LongestFirst },
    // Node loads the server itself, once for each worker, and its code stays compiled from file to
    // file. So a helper module starts nothing as it loads, and a test puts back what it changes.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    isolate: false,
    unstubEnvs: true,
    // These catch a hang, not slowness: speed is measured by the benchmark.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000 } },
    teardownTimeout: 30_000,
  },
});
