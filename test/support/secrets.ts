export const JWT_SECRET = 'a secret for tests, of more than 32 characters';

/** What `lvng_request` logs in to a pooler with. */
export const REQUEST_PASSWORD = 'pooled-in-tests';
export const ALLOW_REQUEST_LOGIN = `alter role lvng_request login password '${REQUEST_PASSWORD}'`;
