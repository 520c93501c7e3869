// A receiver that verifies what it is sent. docs/webhooks.md says how to try it.
//   WEBHOOK_SECRET=whsec_… node examples/webhook-receiver.js
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';

const { WEBHOOK_SECRET, RECEIVER_PORT = 4000 } = process.env;
if (!WEBHOOK_SECRET)
  throw new Error('Set WEBHOOK_SECRET to the secret that the webhook was made with.');
const verifier = new Webhook(WEBHOOK_SECRET);

// An event can come more than once. A real receiver keeps these ids in its database.
const handled = new Set();

const server = createServer(async (request, response) => {
  let event;
  try {
    // The signature is of the bytes received, so verify before parsing.
    event = verifier.verify(await text(request), request.headers);
  } catch (error) {
    console.log(`Refused: ${error.message}`);
    return response.writeHead(401).end();
  }
  if (!handled.has(event.id)) console.log(`${event.event} ${JSON.stringify(event.data)}`);
  handled.add(event.id);
  response.writeHead(204).end();
});

server.listen(RECEIVER_PORT, '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`);
});
