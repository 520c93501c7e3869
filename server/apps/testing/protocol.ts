// What a test's process and the process that hosts its app say to each other.
// The package has declarations for all that the test's side imports, so this imports nothing.

export interface ScratchServer {
  url: string;
  /** The owner's, which passes row-level security. */
  databaseUrl: string;
  /** The server accepts tokens that are signed with it. */
  jwtSecret: string;
}

export interface HostOptions {
  folder: string;
  env: Record<string, string>;
}

export type Question =
  | { task: 'start'; options: HostOptions }
  | { task: 'idle' }
  | { task: 'runJob'; name: string; customerId: string; input: unknown };

export interface Reply {
  /** That of the question. */
  id: number;
  server?: ScratchServer;
  failure?: string;
}
