import { StartupError } from '../../core/startup-error.ts';
import { connectTo, relayStdio } from '../../mcp/relay.ts';
import { refuseArguments, UsageError } from '../command.ts';

const DEFAULT_URL = 'http://127.0.0.1:3000';

export async function run(args: string[]): Promise<void> {
  refuseArguments(args);
  const key = process.env.LVNG_API_KEY?.trim();
  if (!key || !/^[\w.-]+$/.test(key)) {
    throw new UsageError('Set LVNG_API_KEY to an lvng_sk_ key, and LVNG_API_URL to its server.');
  }
  const root = (process.env.LVNG_API_URL?.trim() || DEFAULT_URL).replace(
    /(\/api\/v2|\/mcp)?\/*$/,
    '',
  );
  const url = URL.parse(`${root}/mcp`);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new UsageError(`LVNG_API_URL must be the server's address, such as ${DEFAULT_URL}.`);
  }

  const client = await connectTo(url, key).catch((error: Error) => {
    throw new StartupError(
      error instanceof TypeError
        ? `No server answers at ${url.origin}. Start it, or set LVNG_API_URL.`
        : `${url.origin} refused. Check LVNG_API_KEY and LVNG_API_URL. ${error.message.slice(0, 300)}`,
    );
  });
  await relayStdio(client);
}
