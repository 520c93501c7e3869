import usual from '../../vitest.config.ts';

export default { test: { ...usual.test, include: ['test/compatibility/record.ts'] } };
