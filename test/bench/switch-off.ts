// Loaded into a server under benchmark. It switches off the optimisation that SWITCH_OFF names, by
// editing the source as it loads, so that the server itself needs no switches.
import assert from 'node:assert/strict';
import { registerHooks } from 'node:module';

/** Under `server/`: the file, a text in it, and what replaces that text. */
const EDITS = {
  'round trip': [
    ['core/database/pool.ts', "application_name: 'lvng request',", '$& pipeline: true,'],
    [
      'core/database/round-trip.ts',
      'export function roundTrip(',
      `export async function roundTrip(client, unanswered) {
         const types = { getTypeParser: parserOf };
         client.connection.stream.cork();
         const answers = unanswered.splice(0).map(({ text, values, name, rowMode, resolve }) =>
           client.query({ text, values, name, rowMode, types }).then(resolve));
         client.connection.stream.uncork();
         await Promise.all(answers);
       }
       function unused(`,
    ],
  ],
  'read batcher': [
    ['core/database/read-batcher.ts', '!this.#mayShare(ticket, statements)', 'true'],
  ],
  'load monitor': [['core/database/load-monitor.ts', 'const BUSY = 0.5', 'const BUSY = Infinity']],
  // @socket.io/sticky chooses a process for each connection, and so closes it after every answer.
  // This is that cost alone, without the library's own work.
  'sibling proxy': [['core/http/listener.ts', 'if (!server.listening) response.', 'response.']],
};

registerHooks({
  load(url, context, nextLoad) {
    const loaded = nextLoad(url, context);
    for (const [file, text, replacement] of EDITS[process.env.SWITCH_OFF] ?? []) {
      if (!url.endsWith(`/server/${file}`)) continue;
      const source = Buffer.from(loaded.source as string).toString();
      assert.ok(source.includes(text), `${file} no longer has: ${text}`);
      loaded.source = source.replace(text, replacement);
    }
    return loaded;
  },
});
