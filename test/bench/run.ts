// Usage: npm run bench [-- name …]. It fails when an answer is wrong or a target is missed.
import { availableParallelism, cpus } from 'node:os';
import { benchAppGrowth } from './app/growth.ts';
import { benchAppRequests } from './app/requests.ts';
import { benchAppTables } from './app/tables.ts';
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
  'app-requests': benchAppRequests,
  'app-growth': benchAppGrowth,
  'app-tables': benchAppTables,
  optimisations: benchOptimisations,
  soak: benchSoak,
};

// These two take several minutes each, so they run only when they are named.
const usual = Object.keys(BENCHMARKS).filter((name) => !['optimisations', 'soak'].includes(name));
const ofApp = usual.filter((name) => name.startsWith('app-'));
const named = process.argv.slice(2).flatMap((name) => (name === 'app' ? ofApp : name));
const chosen = named.length > 0 ? named : usual;
const unknown = chosen.find((name) => !(name in BENCHMARKS));
if (unknown)
  throw new Error(`${unknown} is not one of: app, ${Object.keys(BENCHMARKS).join(', ')}`);

console.log(`Node.js ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of chosen) {
  const isMet = await withBenchDatabase(BENCHMARKS[name]);
  if (!isMet) process.exitCode = 1;
}
