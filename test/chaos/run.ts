// Usage: npm run chaos [-- --runs N --seed N]. It fails when anything was lost or repeated.
import { parseArgs } from 'node:util';
import { percentile } from '../bench/stage.ts';
import { runChaos } from './chaos.ts';

const { values } = parseArgs({
  options: { runs: { type: 'string', default: '5000' }, seed: { type: 'string', default: '1' } },
});
const plan = { runs: Number(values.runs), seed: Number(values.seed), runsASecond: 25 };
console.log(`${plan.runs} runs, ${plan.runsASecond} a second, with seed ${plan.seed}`);
const { work, faults, recoveries, runSeconds, settledSeconds, log } = await runChaos(plan);

const print = (title: string, rows: object) => {
  console.log(`\n${title}`);
  for (const [name, value] of Object.entries(rows)) console.log(`  ${name.padEnd(48)}${value}`);
};
const spread = (seconds: number[]) =>
  `median ${percentile(seconds, 0.5).toFixed(1)} s, longest ${Math.max(...seconds).toFixed(1)} s`;
const readyAfter = (isPostgres: boolean) =>
  recoveries
    .filter(({ kind }) => (kind === 'Postgres') === isPostgres)
    .map(({ seconds }) => seconds);

print('Done', work);
print('Wrong', faults);
print('Recovery', {
  [`ready after ${readyAfter(false).length} kills of a server`]: spread(readyAfter(false)),
  [`ready after ${readyAfter(true).length} crashes of Postgres`]: spread(readyAfter(true)),
  'a run from start to end': spread(runSeconds),
  'all work done, after the last fault': `${settledSeconds.toFixed(1)} s`,
});
if (Object.values(faults).some(Boolean)) {
  console.log(`\nThe end of the servers' log:\n${log.slice(-4000)}`);
  process.exitCode = 1;
}
