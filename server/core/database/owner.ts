import pg from 'pg';
import { StartupError } from '../startup-error.ts';

const CONNECT_TIMEOUT_MS = 10_000;

async function connect(databaseUrl: string): Promise<pg.Client> {
  const client = new pg.Client({
    connectionString: databaseUrl,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    application_name: 'lvng owner',
  });
  // The query in flight is rejected too; with no listener, the event would end the process.
  client.on('error', () => {});
  try {
    await client.connect();
    return client;
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new StartupError(
      `Cannot connect to the database at ${client.host}:${client.port} (${message || code}). ` +
        'Check that Postgres is running, and the host, user, password and database in DATABASE_URL.',
    );
  }
}

/** The owner bypasses row-level security. Only start-up, commands and housekeeping connect as it. */
export async function asOwner<Result>(
  databaseUrl: string,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const client = await connect(databaseUrl);
  try {
    return await work(client);
  } finally {
    await client.end();
  }
}
