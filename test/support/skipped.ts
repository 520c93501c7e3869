import type { Reporter } from 'vitest/node';

/** A test skips itself where a program is missing. In CI that would pass for a success. */
export const refuseSkippedTests: Reporter = {
  onTestRunEnd(modules, _errors, reason) {
    // A hook that failed has skipped its tests, and has failed the run already.
    if (reason !== 'passed') return;
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    if (skipped.length === 0) return;
    const names = skipped.map((test) => `  ${test.module.relativeModuleId} > ${test.fullName}`);
    console.error(['With CI=true no test may be skipped, and these were:', ...names].join('\n'));
    process.exitCode = 1;
  },
};
