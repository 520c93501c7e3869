import { z } from 'zod';
import type { InScope } from '../../core/database/database.ts';
import { ApiError } from '../../core/errors.ts';
import { defineOperation, Download } from '../../core/operations/define.ts';
import { storedObject, time, uuid } from '../../core/operations/envelopes.ts';
import { requireOwnerOf } from './owners.ts';
import { pagesOf } from './rows.ts';
import { exportedTables } from './tables.ts';

const FORMAT_VERSION = 1;
const MAX_AT_ONCE = 2;
const running = new Map<string, number>();

/** One JSON document, so that a cut one does not parse, with a row a line, so that a large one can be read in pieces. */
async function* documentOf(customerId: string, inScope: InScope): AsyncGenerator<string> {
  const tables = await inScope(exportedTables);
  yield `{"version":${FORMAT_VERSION},"customer_id":"${customerId}","started_at":"${new Date().toISOString()}","tables":{`;
  for (const [index, table] of tables.entries()) {
    yield `${index === 0 ? '' : ','}\n${JSON.stringify(table.name)}:[`;
    let separator = '';
    for await (const rows of pagesOf(table, inScope)) {
      yield `${separator}\n${rows.join(',\n')}`;
      separator = ',';
    }
    yield '\n]';
  }
  yield '}}\n';
}

async function* fewAtOnce(
  customerId: string,
  chunks: AsyncIterable<string>,
): AsyncGenerator<string> {
  const count = (): number => running.get(customerId) ?? 0;
  if (count() >= MAX_AT_ONCE)
    throw new ApiError(
      'RATE_LIMIT_EXCEEDED',
      `A customer has at most ${MAX_AT_ONCE} exports at a time`,
      { retryAfter: 10 },
    );
  running.set(customerId, count() + 1);
  try {
    yield* chunks;
  } finally {
    if (count() > 1) running.set(customerId, count() - 1);
    else running.delete(customerId);
  }
}

export const exportCustomer = defineOperation({
  name: 'customers_export',
  summary: "Download the customer's data, table by table",
  description:
    'For a signed-in owner. It holds every row that they may read, so nothing that is private to others, and no secrets. The columns are those of this release.',
  method: 'GET',
  path: '/api/v2/customers/:id/export',
  access: { scope: 'session', adminsOnly: true },
  isDownload: true,
  output: z.object({
    version: z.int(),
    customer_id: uuid,
    started_at: time,
    tables: z.record(z.string(), z.array(storedObject)),
  }),
  async handler({ caller, params: { id } }) {
    requireOwnerOf(id, caller);
    return new Download(`customer-${id}.json`, (inScope) => fewAtOnce(id, documentOf(id, inScope)));
  },
});
