import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import type { Request, RequestHandler } from 'express';
import { Overloaded } from '../errors.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import { beginSpan } from '../telemetry/spans.ts';
import { requestInfoOf } from './request-info.ts';

/** As it was declared. A path may hold a secret, and there is no end of them. */
function routeOf(request: Request): string {
  const { path } = (request.route ?? {}) as { path?: string | string[] };
  return String([path].flat()[0] ?? (request.baseUrl || 'none'));
}

/** Gives each request a span, and its place in the metrics. */
export function requestWatch(metrics: Metrics | undefined): RequestHandler {
  return (request, response, next) => {
    const { method, headers } = request;
    beginSpan(method, { kind: SpanKind.SERVER, origin: headers }, (span) => {
      if (!metrics && !span.isRecording()) return next();
      const startedAt = performance.now();
      response.on('close', () => {
        const { requestId, caller, error } = requestInfoOf(response);
        const route = routeOf(request);
        const status = response.headersSent ? response.statusCode : 499;
        metrics?.requests.observe(
          { method, route, status },
          (performance.now() - startedAt) / 1000,
        );
        if (error instanceof Overloaded) metrics?.overloads.inc({ reason: error.reason });

        span.updateName(`${method} ${route}`).setAttributes({
          'http.request.method': method,
          'http.route': route,
          'http.response.status_code': status,
          'error.type': error?.code,
          'lvng.request_id': requestId,
          'lvng.customer_id': caller?.customerId ?? undefined,
        });
        if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
        span.end();
      });
      next();
    });
  };
}
