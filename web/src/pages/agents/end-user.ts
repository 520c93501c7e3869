import { graphql, type ResultOf } from '../../data/graphql.ts';

export const END_USER = graphql(`
  fragment EndUserName on EndUser {
    name
    externalId
    email
    phone
  }
`);

export function nameOfEndUser({
  name,
  email,
  externalId,
  phone,
}: ResultOf<typeof END_USER>): string {
  return name || email || externalId || phone || 'Someone';
}
