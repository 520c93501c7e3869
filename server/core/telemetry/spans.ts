import {
  context,
  propagation,
  ROOT_CONTEXT,
  SpanStatusCode,
  trace,
  type Span,
  type SpanOptions,
} from '@opentelemetry/api';
import { ApiError } from '../errors.ts';

// Until tracing is started, all of this does nothing.
const tracer = trace.getTracer('lvng-server');

/** Where a trace comes from: a request's headers, or a job. */
type Origin = Record<string, unknown>;

/** Its span stays open until `work` ends it. With an origin, it is no child of what is going on here. */
export function beginSpan<Result>(
  name: string,
  { origin, ...options }: SpanOptions & { origin?: Origin },
  work: (span: Span) => Result,
): Result {
  const parent = origin ? propagation.extract(ROOT_CONTEXT, origin) : context.active();
  return tracer.startActiveSpan(name, options, parent, work);
}

/** A failure is recorded by its code or class. Its message may quote a tenant's data. */
export function traced<Result>(
  name: string,
  options: SpanOptions & { origin?: Origin },
  work: (span: Span) => Promise<Result>,
): Promise<Result> {
  return beginSpan(name, options, async (span) => {
    try {
      return await work(span);
    } catch (error) {
      const type = error instanceof ApiError ? error.code : (error as Error | undefined)?.name;
      span.setStatus({ code: SpanStatusCode.ERROR }).setAttribute('error.type', type ?? 'Error');
      throw error;
    } finally {
      span.end();
    }
  });
}

/** The W3C name of the span that is going on, for the jobs that it queues. */
export function currentTraceparent(): string | undefined {
  const span = trace.getActiveSpan()?.spanContext();
  if (!span || span.isRemote || !trace.isSpanContextValid(span)) return undefined;
  return `00-${span.traceId}-${span.spanId}-0${span.traceFlags & 1}`;
}
