// Serves the operations that a team wrote.
import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { notFound } from '../../core/errors.ts';
import { parseId } from '../../core/ids.ts';
import type { PublicOperation as OwnPublicOperation } from '../../core/operations/define.ts';
import { queryReaderOf } from '../../core/operations/query-text.ts';
import type { RouteShape } from '../../core/operations/route.ts';
import type { Operation, PublicOperation } from '../api/definitions.ts';
import { numberSoon } from '../tables/numbering.ts';
import { publicCallerOf, type AppOperation } from './operation.ts';
import { transactionOn } from './work.ts';

function routeOf({
  name,
  summary,
  description,
  method,
  path,
  query,
  body,
  output,
  status,
}: Operation | PublicOperation): RouteShape {
  return {
    name,
    summary: summary.replace(/\.$/, ''),
    description,
    method,
    path,
    query: query as RouteShape['query'],
    readQuery: query && queryReaderOf(query),
    body,
    statuses: status && [status],
    output: output ?? z.unknown(),
  };
}

/** It is checked and made JSON before the commit, so an answer that cannot be sent saves nothing. */
function answerOf({ name, output }: Operation | PublicOperation, returned: unknown): unknown {
  const result = output?.safeParse(returned) ?? { data: returned, error: undefined };
  if (result.error)
    throw new Error(
      `What ${name} returned does not fit its output: ${z.prettifyError(result.error)}`,
    );
  return JSON.parse(JSON.stringify(result.data ?? null));
}

export function guardedOperationOf(operation: Operation, limit: string): AppOperation {
  return {
    ...routeOf(operation),
    access: operation.access,
    limit,
    async handler({ params, query, body, caller, db: own, services, afterCommit }) {
      const logger = services.logger.child({
        operation: operation.name,
        request_id: caller.requestId,
      });
      const { db, enqueue, emit } = transactionOn(own, logger);
      const context = {
        params,
        query,
        body,
        caller: publicCallerOf(caller),
        db,
        enqueue,
        emit,
        afterCommit,
        logger,
      };
      return answerOf(operation, await operation.handler(context));
    },
  };
}

export function publicOperationOf(
  operation: PublicOperation,
  rateLimit: number,
): OwnPublicOperation {
  return {
    ...routeOf(operation),
    access: 'inbound',
    async handler({ params, query, body, services, requestInfo, bytes }) {
      const { requestId, address, headers } = requestInfo;
      await services.limits.chargeInbound(requestInfo, `${operation.name} ${address}`, rateLimit);
      const logger = services.logger.child({ operation: operation.name, request_id: requestId });
      const returned = await operation.handler({
        params,
        query,
        body,
        rawBody: bytes,
        headers: Object.fromEntries(
          Object.entries(headers).map(([name, value]) => [name, value?.toString()]),
        ),
        logger,
        async asCustomer(customerId, work) {
          const id = parseId(customerId);
          if (!id) throw notFound('Customer');
          const scope = {
            enter: sql`select lvng_private.enter_app(${id}, ${requestId})`,
            isConfirmed: false,
            tenant: id,
          };
          const result = await services.database.inScope(scope, { readOnly: false }, (db) =>
            work(transactionOn(db, logger)),
          );
          numberSoon(services);
          return result;
        },
      });
      return answerOf(operation, returned);
    },
  };
}
