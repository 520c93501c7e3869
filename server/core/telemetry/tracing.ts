import { setTimeout as sleep } from 'node:timers/promises';
import type { Environment } from '../config.ts';
import { packageName, version } from '../package.ts';

const SWITCHES = [
  'OTEL_EXPORTER_OTLP_ENDPOINT',
  'OTEL_EXPORTER_OTLP_TRACES_ENDPOINT',
  'OTEL_TRACES_EXPORTER',
];
const LAST_EXPORT_MS = 3000;

/** Starts OpenTelemetry if the standard settings name somewhere to send traces. Returns what stops it. */
export async function startTracing(environment: Environment): Promise<() => Promise<void>> {
  const given = Object.entries(environment).filter(
    ([name, value]) => name.startsWith('OTEL_') && value,
  );
  if (!given.some(([name]) => SWITCHES.includes(name))) return async () => {};

  // The SDK reads the process's environment, which lacks what `.env` holds.
  const defaults = {
    OTEL_SERVICE_NAME: packageName,
    OTEL_METRICS_EXPORTER: 'none',
    OTEL_LOGS_EXPORTER: 'none',
  };
  Object.assign(process.env, defaults, Object.fromEntries(given));
  const { startNodeSdk } = await import('@opentelemetry/sdk-node');
  const sdk = startNodeSdk({
    resourceAttributes: { 'service.version': version },
    // It would print past the JSON log.
    ...(!process.env.OTEL_LOG_LEVEL && { logLevel: 'none' }),
  });
  return async () => {
    await Promise.race([
      sdk.shutdown().catch(() => {}),
      sleep(LAST_EXPORT_MS, undefined, { ref: false }),
    ]);
  };
}
