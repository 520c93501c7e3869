import { expect } from 'vitest';
import type { Client } from './client.ts';

/** No answer in any test may hold an internal error, or an error without a code. */
export async function graphql(client: Client, query: string, variables?: unknown) {
  const answer = await client.post('~/graphql', { query, variables });
  const errors = answer.body.errors ?? [];
  const codes: string[] = errors.map(({ extensions }) => extensions.code);
  expect(codes, query).not.toContain('INTERNAL_ERROR');
  expect(codes, query).not.toContain(undefined);
  return { ...answer, data: answer.body.data, errors, codes };
}

/** Expects no error, and returns the data. */
export async function dataOf(client: Client, query: string, variables?: unknown) {
  const { status, text, errors, data } = await graphql(client, query, variables);
  expect(status, text).toBe(200);
  expect(errors).toEqual([]);
  return data;
}

/** Expects that nothing was run, and returns the reason. */
export async function refusalOf(client: Client, query: string, variables?: unknown) {
  const { data, errors, text } = await graphql(client, query, variables);
  expect(data, text.slice(0, 500)).toBeUndefined();
  return { message: errors[0].message as string, ...errors[0].extensions };
}

/** One mutation, with its input as a variable. */
export async function mutate(
  client: Client,
  name: string,
  input: unknown,
  selection = '__typename',
) {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input!`;
  const query = `mutation ($input: ${type}) { ${name}(input: $input) { ${selection} } }`;
  const answer = await graphql(client, query, { input });
  return { ...answer, payload: answer.data?.[name] };
}
