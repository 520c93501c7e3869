// Loaded into a server under benchmark. When asked, it collects garbage and tells its memory.
import cluster from 'node:cluster';
import { GCProfiler } from 'node:v8';

const profiler = new GCProfiler();
let isProfiling = false;

/** The most that the heap and buffers held since it was last asked. That is always just before a collection. */
function peak() {
  const collections = isProfiling ? profiler.stop().statistics : [];
  return collections.reduce(
    (most, { beforeGC: { heapStatistics: heap } }) =>
      Math.max(most, heap.usedHeapSize + heap.externalMemory),
    0,
  );
}

// A server's worker processes load this file too, and their channel belongs to the server.
if (cluster.isPrimary) {
  process.on('message', () => {
    globalThis.gc();
    process.send({ peak: peak(), ...process.memoryUsage() });
    profiler.start();
    isProfiling = true;
  });
  process.channel.unref();
}
