/** One command of `lvng`: a file in `commands/`, listed in `main.ts`. */
export interface Command {
  /** For `--help`, where the one line in `main.ts` is not enough. */
  usage?: string;
  /** Gets the words after the command's name. The process ends when this settles. */
  run(args: string[]): Promise<void>;
}

/** The command line itself is wrong. Ends the process with exit code 2. */
export class UsageError extends Error {
  override name = 'UsageError';
}

/** The command could not do what it was asked, and says why. Ends the process with exit code 1. */
export class Failure extends Error {
  override name = 'Failure';
}

export function refuseArguments(args: string[]): void {
  if (args[0] === undefined) return;
  // What follows "=" may be a password.
  const [word] = args[0].split(/[=:]/);
  throw new UsageError(
    `Unexpected argument "${word}". Settings come from the environment or .env, as in: PORT=4000 lvng start`,
  );
}
