import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from '@prometheus-io/client';
import type { CounterDeclaration } from '../modules/declarations.ts';

const SECONDS = [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60];

export type Reading = [labels: Record<string, string>, value: number];

/** No label holds a tenant's id or words, so the number of series is fixed. */
export class Metrics {
  readonly registry: Registry = new Registry();
  readonly requests: Histogram<string> = this.#histogram(
    'lvng_request_duration_seconds',
    'HTTP requests, by how long they took',
    ['method', 'route', 'status'],
  );
  readonly overloads: Counter<string> = this.#counter(
    'lvng_overloaded_total',
    'Requests that were turned away for lack of room',
    ['reason'],
  );
  readonly eventLag: Histogram<string> = this.#histogram(
    'lvng_event_lag_seconds',
    'From writing an event to reading it for the connections that follow it',
    [],
  );
  readonly jobs: Counter<string> = this.#counter('lvng_jobs_total', 'Attempts at jobs', [
    'task',
    'outcome',
  ]);
  readonly #declared = new Map<string, Counter<string>>();

  constructor(counters: readonly CounterDeclaration[]) {
    for (const { name, help, labelNames } of counters)
      this.#declared.set(name, this.#counter(name, help, labelNames));
    collectDefaultMetrics({ register: this.registry });
  }

  /** Adds one to a counter that a module declares. */
  count({ name }: CounterDeclaration, labels: Record<string, string>): void {
    this.#declared.get(name)?.inc(labels);
  }

  /** `read` is called at each scrape. When it fails, the gauge is left out. */
  gauge(
    name: string,
    help: string,
    labelNames: string[],
    read: () => Reading[] | Promise<Reading[]>,
  ): void {
    const gauge: Gauge<string> = new Gauge({
      name,
      help,
      labelNames,
      registers: [this.registry],
      async collect() {
        const readings = await Promise.resolve(read()).catch(() => []);
        gauge.reset();
        gauge.remove({});
        for (const [labels, value] of readings) gauge.set(labels, value);
      },
    });
  }

  #counter(name: string, help: string, labelNames: string[]): Counter<string> {
    return new Counter({ name, help, labelNames, registers: [this.registry] });
  }

  #histogram(name: string, help: string, labelNames: string[]): Histogram<string> {
    return new Histogram({ name, help, labelNames, buckets: SECONDS, registers: [this.registry] });
  }
}
