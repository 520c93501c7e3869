// Express and pg with no authentication and no row-level security: it believes a header.
import { app, listBody, listen, listStatement, pool } from './shared.ts';

const LIST = listStatement('where customer_id = $2');

app.get('/api/v2/workflows', async (request, response) => {
  const limit = Number(request.query.limit);
  const { rows } = await pool.query(LIST, [limit, request.headers['x-customer-id']]);
  response.json(listBody(rows, limit));
});

listen();
