import assert from 'node:assert/strict';
import { SignJWT } from 'jose';
import { JWT_SECRET } from '../support/secrets.ts';

export const tokenFor = (sub: string, customer_id: string) =>
  new SignJWT({ sub, customer_id, role: 'authenticated' })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('1h')
    .sign(Buffer.from(JWT_SECRET));

export async function call(url: string, token: string, path: string, body?: object) {
  const response = await fetch(`${url}/api/v2${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${token}` },
    body: body instanceof FormData ? body : JSON.stringify(body),
  });
  assert.ok(response.ok, `${path} answered ${response.status}`);
  const answer = await response.json();
  return answer.data ?? answer;
}
