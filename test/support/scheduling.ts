import { availableParallelism, totalmem } from 'node:os';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const BYTES_PER_WORKER = 2 * 1024 ** 3;
const MAX_WORKERS = 16;

/** Three for every two cores, because a test spends about a third of its time waiting. */
export const WORKERS = Math.max(
  1,
  Math.min(
    Math.ceil(1.5 * availableParallelism()),
    Math.floor(totalmem() / BYTES_PER_WORKER),
    MAX_WORKERS,
  ),
);

/** The files in these folders start processes, or try every operation. */
const LONGEST_FOLDERS =
  /\/test\/(apps|chaos|fuzz|isolation|faults|browser|deployment|limits|cli|operator)\//;

/** Vitest orders files by their last run. A new checkout has none, and must not end on a long file. */
export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => (LONGEST_FOLDERS.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}
