import { createClient as createSupabase } from '@supabase/supabase-js';
import { createClient } from '../generated/client.ts';

// The server's embedded sign-in takes any key. In production, name your Supabase project here.
export const { auth } = createSupabase(location.origin, 'any');

export const client = createClient({
  url: location.origin,
  token: async () => (await auth.getSession()).data.session?.access_token,
});
