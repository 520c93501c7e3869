import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

/** Just enough SMTP to take a message. It refuses recipients at refused.example. */
export async function startMailServer() {
  const messages: string[] = [];
  const server = createServer((socket) => {
    let message: string[] | undefined;
    socket.write('220 ready\r\n');
    createInterface(socket)
      .on('error', () => {})
      .on('line', (line) => {
        if (message && line !== '.') {
          message.push(line);
          return;
        }
        // Undoes the two things that quoted-printable does to a link.
        if (message) messages.push(message.join('\n').replaceAll('=\n', '').replaceAll('=3D', '='));
        message = line === 'DATA' ? [] : undefined;
        const status = line.includes('@refused.example') ? 550 : message ? 354 : 250;
        socket.write(`${status} noted\r\n`);
      });
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { url: `smtp://127.0.0.1:${server.address().port}`, messages };
}
