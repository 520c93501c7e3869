export const JWT_SECRET = 'a secret for tests, of more than 32 characters';
