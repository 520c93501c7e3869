import type { RequestHandler } from 'express';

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
