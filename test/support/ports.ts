import { once } from 'node:events';
import { createServer } from 'node:net';

// Below those that the system hands out, and in a range for each file that runs at one time.
const RANGE = 500;
const first = 20_000 + Number(process.env.VITEST_POOL_ID ?? 0) * RANGE;
let next = Math.floor(Math.random() * RANGE);

/** For a program that binds it later, or again: no other test takes it meanwhile. */
export async function sparePort() {
  for (let tries = 0; tries < RANGE; tries++) {
    const port = first + (next++ % RANGE);
    const probe = createServer().listen(port, '127.0.0.1');
    if (!(await once(probe, 'listening').catch(() => false))) continue;
    await once(probe.close(), 'close');
    return port;
  }
  throw new Error(`No port from ${first} on is free`);
}
