import { randomUUID } from 'node:crypto';
import { tokenFor } from './calls.ts';
import { inputsFor, type Input } from './growth-inputs.ts';
import { LVNG_START, MEGABYTE, percentile, SMALL_HEAP, type Stage } from './stage.ts';

const FACTOR = 10;
const REPEATS = 3;
// The allowance for noise. Quadratic growth would be a hundredfold.
const MOST_GROWTH = FACTOR * 1.5;
const LEAST_MEGABYTES = 1;

type Server = Awaited<ReturnType<Stage['start']>>;

async function measure(server: Server, work: () => Promise<void>) {
  const before = await server.memory();
  const startedAt = performance.now();
  await work();
  const milliseconds = performance.now() - startedAt;
  const { peak } = await server.memory();
  return { milliseconds, megabytes: (peak - before.heapUsed - before.external) / MEGABYTE };
}

/** The sizes take turns, so that whatever else the machine does slows both. */
async function mediansOf(server: Server, { usual, prepare }: Input) {
  const works = [await prepare(usual), await prepare(usual * FACTOR)];
  const samples: Awaited<ReturnType<typeof measure>>[][] = [[], []];
  for (const warmUp of works) await warmUp();
  for (let repeat = 0; repeat < REPEATS; repeat++)
    for (const [index, work] of works.entries()) samples[index].push(await measure(server, work));
  return samples.map((taken) => ({
    milliseconds: percentile(
      taken.map((one) => one.milliseconds),
      0.5,
    ),
    megabytes: percentile(
      taken.map((one) => one.megabytes),
      0.5,
    ),
  }));
}

export async function benchGrowth(stage: Stage) {
  console.log(
    `\nTime and peak memory at a usual size and at ${FACTOR} times that: medians of ${REPEATS}`,
  );
  const server = await stage.start(LVNG_START, SMALL_HEAP);
  const token = await tokenFor(randomUUID(), randomUUID());
  let isMet = true;
  for (const input of inputsFor(server.url, token)) {
    const [usual, large] = await mediansOf(server, input);
    const time = large.milliseconds / usual.milliseconds;
    const memory = large.megabytes / Math.max(usual.megabytes, LEAST_MEGABYTES);
    const isLinear = time <= MOST_GROWTH && memory <= MOST_GROWTH;
    isMet &&= isLinear;
    console.log(
      `  ${input.name.padEnd(24)} ${`${input.usual} → ${input.usual * FACTOR}`.padEnd(13)}`,
      `${usual.milliseconds.toFixed(0)} → ${large.milliseconds.toFixed(0)} ms (×${time.toFixed(1)}),`,
      `${usual.megabytes.toFixed(1)} → ${large.megabytes.toFixed(1)} MB (×${memory.toFixed(1)})`,
      isLinear ? '' : 'TOO STEEP',
    );
  }
  console.log(
    `  The target is at most ×${MOST_GROWTH}; under ${LEAST_MEGABYTES} MB counts as that much`,
  );
  return isMet;
}
