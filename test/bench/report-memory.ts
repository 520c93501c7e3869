// Loaded into a server under benchmark. When asked, it collects garbage and tells its memory.
process.on('message', () => {
  globalThis.gc();
  process.send(process.memoryUsage());
});
process.channel.unref();
