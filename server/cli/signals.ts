const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** One Ctrl-C arrives several times: from the terminal, and again from npm and the launcher. */
const ECHO_MS = 1000;
const PARENT_CHECK_MS = 100;
/** Shorter than the next start's wait for the data folder. */
const ORPHAN_GRACE_MS = 2000;

/** Resolves at the first stop signal. A later one ends the process without waiting for anything. */
export function stopRequested(): Promise<NodeJS.Signals> {
  const { promise, resolve } = Promise.withResolvers<NodeJS.Signals>();
  let firstAt: number | undefined;
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > ECHO_MS) process.exit(1);
      resolve(signal);
    });
  }
  return promise;
}

/**
 * The launcher and `npm start` stand between the operator and this process, and cannot pass on a
 * kill -9. They leave their id in LVNG_PARENT_PID, so that the server does not outlive them.
 */
export function endWithParent(): void {
  const parent = Number(process.env.LVNG_PARENT_PID);
  if (!parent) return;
  const check = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(check);
    setTimeout(() => process.exit(1), ORPHAN_GRACE_MS).unref();
    process.kill(process.pid, 'SIGTERM');
  }, PARENT_CHECK_MS).unref();
}
