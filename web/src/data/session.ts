// Who is signed in, and in which of their customers and workspaces.
import { createClient, type SupabaseClient } from '@supabase/supabase-js';
import { LvngClient, type Output } from '../../../sdk/index.ts';
import { createPreference, createStore } from './store.ts';

const PASTED_TOKEN = 'lvng.token';

export interface Server {
  capabilities: Output<'discovery_capabilities'>['data'];
  /** Both are missing on a server whose tokens come from another issuer. */
  auth?: SupabaseClient['auth'];
  readSettings?: () => Promise<{ external?: Record<string, boolean>; disable_signup?: boolean }>;
}

/** The signed-in user's token. */
export const token = createStore(sessionStorage.getItem(PASTED_TOKEN) ?? undefined);
export const isSigningOut = createStore(false);
export const chosenCustomer = createPreference('customer');
export const chosenWorkspace = createPreference('workspace');

/** What a sign-in link says went wrong, read before the sign-in library tidies the address. */
export const linkError = new URLSearchParams(location.hash.slice(1)).get('error_description');

async function connect(): Promise<Server> {
  const { data: capabilities } = await new LvngClient({ url: location.origin }).call(
    'discovery_capabilities',
  );
  if (!capabilities.sign_in) return { capabilities };

  const { embedded, publishable_key } = capabilities.sign_in;
  // The embedded sign-in takes any key, and is this server under whichever name the browser used.
  const [url, apikey] = [
    embedded ? location.origin : capabilities.sign_in.url,
    publishable_key ?? 'none',
  ];
  const { auth } = createClient(url, apikey);
  token.set((await auth.getSession()).data.session?.access_token);
  auth.onAuthStateChange((_event, session) => token.set(session?.access_token));
  const readSettings: Server['readSettings'] = async () =>
    (await fetch(`${url}/auth/v1/settings`, { headers: { apikey } })).json() as Promise<object>;
  return { capabilities, auth, readSettings };
}

export const server: Promise<Server> = connect();

/** Only a server with an app has the routes that describe its tables. */
export const hasApp = ({ capabilities }: Server): boolean =>
  capabilities.features.includes('tables');

/** Refreshed first if it has run out, as it has after the machine slept. */
export async function freshToken(): Promise<string | undefined> {
  const { auth } = await server;
  // A sign-in in another tab is announced here before the shared storage shows it.
  return (await auth?.getSession())?.data.session?.access_token ?? token.get();
}

export function signInWithToken(pasted: string): void {
  sessionStorage.setItem(PASTED_TOKEN, pasted);
  token.set(pasted);
}

export async function signOut(): Promise<void> {
  isSigningOut.set(true);
  await (await server).auth?.signOut({ scope: 'local' });
  sessionStorage.removeItem(PASTED_TOKEN);
  switchCustomer(undefined);
}

/** By a new page, so that nothing of the last customer is left in memory. */
export function switchCustomer(id: string | undefined): void {
  chosenCustomer.set(id);
  chosenWorkspace.set(undefined);
  location.assign('/');
}
