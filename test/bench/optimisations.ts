// Each optimisation that rests on a library's internals, or is hard to follow, has to earn its place:
// the server takes turns with a copy of itself that has the optimisation switched off.
import path from 'node:path';
import { neighbours } from './latency.ts';
import { alternate, rateOf, SHORT_TURNS, spread, withHeaders } from './race.ts';
import { listing } from './requests.ts';
import { LVNG_START, percentile, withBenchDatabase, type Stage } from './stage.ts';
import { seedTenants } from './tenants.ts';

const MUST_LOSE_PERCENT = 10;
const SWITCH = ['--import', path.join(import.meta.dirname, 'switch-off.ts')];

const start = async (stage: Stage, name: string, settings = {}) =>
  (await stage.start([...SWITCH, ...LVNG_START], { SWITCH_OFF: name, ...settings })).url;

function report(name: string, on: number[], off: number[], unit: 'requests/s' | 'ms') {
  const ratio = percentile(off, 0.5) / percentile(on, 0.5);
  const [loss, digits] = unit === 'ms' ? [100 * (ratio - 1), 1] : [100 * (1 - ratio), 0];
  console.log(
    `  ${name.padEnd(15)}${spread(on, digits)}, then ${spread(off, digits)} ${unit}: ${loss.toFixed(0)}% worse, and must be ${MUST_LOSE_PERCENT}%`,
  );
  return loss > MUST_LOSE_PERCENT;
}

const byRate = (names: string[], rows, exchangeOf, settings?: object) => async (stage: Stage) => {
  const exchanges = withHeaders(await seedTenants(stage, { tenants: 1000, ...rows }), exchangeOf);
  const urls = [];
  for (const name of ['', ...names]) urls.push(await start(stage, name, settings));
  const [on, ...off] = await alternate(urls, (url) => rateOf(url, exchanges), SHORT_TURNS);
  return names.map((name, index) => report(name, on, off[index], 'requests/s')).every(Boolean);
};

/** Each server has a database of its own, or the idle one would take on the other's runs. */
const byQuietTenant = (name: string) => (first: Stage) =>
  withBenchDatabase(async (second) => {
    const sides = [];
    for (const [index, stage] of [first, second].entries()) {
      const url = await start(stage, index === 0 ? '' : name);
      sides.push({ url, ...(await neighbours(stage, url)) });
    }
    const [on, off] = await alternate(sides, ({ url, quietP95 }) => quietP95(url, true));
    return report(name, on, off, 'ms');
  });

export async function benchOptimisations() {
  console.log('\nThe server as it is, and then with one optimisation switched off');
  let isMet = true;
  for (const trial of [
    byRate(['round trip', 'read batcher'], { workflows: 200 }, listing),
    byQuietTenant('load monitor'),
    byRate(['sibling proxy'], { tenants: 50, workflows: 200 }, listing, { LVNG_WORKERS: '2' }),
  ]) {
    isMet = (await withBenchDatabase(trial)) && isMet;
  }
  return isMet;
}
