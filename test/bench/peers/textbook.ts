// Row-level security as it is usually taught: Express and pg, and one round trip a statement.
// It has the same tables, policies and triggers as LVNG, and no rate limits, log or security headers.
import express from 'express';
import { app, listBody, listen, listStatement, pool, settingsOf } from './shared.ts';

async function asCaller(request: express.Request, text: string, values: unknown[]) {
  const client = await pool.connect();
  try {
    const settings = await settingsOf(client, request.headers.authorization);
    await client.query('begin');
    await client.query(
      `select set_config('role', $1, true), set_config('lvng.customer_id', $2, true),
         set_config('lvng.user_id', $3, true), set_config('lvng.scopes', $4, true)`,
      Object.values(settings),
    );
    const { rows } = await client.query(text, values);
    await client.query('commit');
    return rows;
  } finally {
    client.release();
  }
}

app.get('/api/v2/workflows', async (request, response) => {
  const limit = Number(request.query.limit);
  response.json(listBody(await asCaller(request, listStatement(), [limit]), limit));
});

app.post('/api/v2/conversations/:id/messages', express.json(), async (request, response) => {
  const [data] = await asCaller(
    request,
    `insert into lvng.messages (conversation_id, content) values ($1, $2)
     returning id, conversation_id, conversation_id as channel_id, number, user_id, content, message_type,
       parent_message_id, metadata, created_at, edited_at`,
    [request.params.id, request.body.content],
  );
  response.status(201).json({ success: true, data });
});

listen();
