import { randomUUID } from 'node:crypto';
import { createClient } from '@supabase/supabase-js';

export const PASSWORD = 'correct horse battery';

export function authClient(url: string, headers = {}) {
  const auth = { persistSession: false, autoRefreshToken: false };
  return createClient(url, 'any-publishable-key', { auth, global: { headers } }).auth;
}

export async function signUp(url: string, email = `${randomUUID()}@example.com`) {
  const { data, error } = await authClient(url).signUp({ email, password: PASSWORD });
  if (error) throw error;
  return { email, token: data.session?.access_token as string };
}

export async function getMe(url: string, token: string) {
  const response = await fetch(`${url}/api/v2/me`, {
    headers: { authorization: `Bearer ${token}` },
  });
  return { status: response.status, body: await response.json() };
}
