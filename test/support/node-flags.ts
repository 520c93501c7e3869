/**
 * `lvng start` sets this flag as it runs. V8 refuses compiled code that was cached under other
 * flags, so every process that shares the suite's cache has it from its start.
 */
export const NODE_FLAGS = ['--no-allocation-site-pretenuring'];
