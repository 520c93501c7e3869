import type { RequestHandler } from 'express';
import { version } from '../core/package.ts';

/** Where an invitation's link leads. It tells nothing of the invitation, not even whether it exists. */
export function invitePage(publicUrl: string): RequestHandler {
  const text = `You were invited to join a team.

To accept, sign in, and send this request with your access token.
The invitation's token is the last part of this page's address.

  curl -X POST ${publicUrl}/api/v2/invitations/INVITATION_TOKEN/accept \\
    -H "Authorization: Bearer ACCESS_TOKEN"
`;
  return (_request, response) => void response.type('text').send(text);
}

/** Where a browser lands, also after an emailed sign-in link. */
export function homePage(publicUrl: string): RequestHandler {
  const text = `LVNG server ${version}

  ${publicUrl}/graphiql      the GraphQL explorer
  ${publicUrl}/openapi.json  every route

After a sign-in link, your access_token is in this page's address.
`;
  return (_request, response) => void response.type('text').send(text);
}
