// Usage: npm run bench [-- name …]. It fails when an answer is wrong or a target is missed.
import { availableParallelism, cpus } from 'node:os';
import { benchFirstToken } from './first-token.ts';
import { benchGrowth } from './growth.ts';
import { benchFootprint } from './footprint.ts';
import { benchNeighbour, benchScale } from './latency.ts';
import { benchOptimisations } from './optimisations.ts';
import { benchGraphql, benchList, benchPost } from './requests.ts';
import { benchRuns } from './runs.ts';
import { benchSearch } from './search.ts';
import { benchSoak } from './soak.ts';
import { benchSockets } from './sockets.ts';
import { withBenchDatabase } from './stage.ts';

const BENCHMARKS = {
  list: benchList,
  post: benchPost,
  graphql: benchGraphql,
  scale: benchScale,
  neighbour: benchNeighbour,
  footprint: benchFootprint,
  sockets: benchSockets,
  runs: benchRuns,
  search: benchSearch,
  'first-token': benchFirstToken,
  growth: benchGrowth,
  optimisations: benchOptimisations,
  soak: benchSoak,
};

// These two take several minutes each, so they run only when they are named.
const usual = Object.keys(BENCHMARKS).filter((name) => !['optimisations', 'soak'].includes(name));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : usual;
const unknown = chosen.find((name) => !(name in BENCHMARKS));
if (unknown) throw new Error(`${unknown} is not one of: ${Object.keys(BENCHMARKS).join(', ')}`);

console.log(`Node.js ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of chosen) {
  const isMet = await withBenchDatabase(BENCHMARKS[name]);
  if (!isMet) process.exitCode = 1;
}
