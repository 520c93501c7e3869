import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DRAIN_TIMEOUT_MS, listen } from '../../../server/core/http/listener.ts';

test('a stop does not wait out a connection that never sends a request', async () => {
  const listener = await listen('127.0.0.1', 0);
  const socket = connect(Number(new URL(listener.url).port), '127.0.0.1').resume();
  await once(listener.server, 'connection');

  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const [drained, closed] = [listener.drain(), once(socket, 'close')];
  vi.advanceTimersByTime(DRAIN_TIMEOUT_MS / 10);
  await drained;
  expect(await closed).toEqual([false]);
});
