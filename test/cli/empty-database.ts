import { onTestFinished } from 'vitest';
import { createDatabase } from '../support/database.ts';

export async function emptyDatabase() {
  const { url, drop } = await createDatabase({ migrated: false });
  onTestFinished(drop);
  return url;
}
