import { connectTo, relayStdio } from '../../transports/mcp/relay.ts';
import { Failure, refuseArguments } from '../command.ts';
import { plain } from '../output.ts';
import { credential } from '../remote/connection.ts';

export async function run(args: string[]): Promise<void> {
  refuseArguments(args);
  const { url, token } = credential();
  const client = await connectTo(new URL(`${url}/mcp`), token).catch((error: Error) => {
    throw new Failure(
      error instanceof TypeError
        ? `No server answers at ${url}. Start it, or set LVNG_API_URL.`
        : `${url} refused. Check LVNG_API_KEY and LVNG_API_URL. ${plain(error.message.slice(0, 300))}`,
    );
  });
  await relayStdio(client);
}
