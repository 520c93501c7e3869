import { readArguments } from '../arguments.ts';
import { labelled, show } from '../output.ts';
import { connect, serverUrl } from '../remote/connection.ts';

export const usage = 'Usage: lvng whoami [--json]';

export async function run(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], {});
  const { data: me } = await connect().call('me_get');
  const facts = {
    Server: serverUrl(),
    User: me.email ?? me.display_name,
    Customer: me.customer_id,
    Role: me.role,
    Plan: me.plan,
    Scopes: me.scopes?.join(', '),
  };
  show(flags, me, labelled(facts));
}
