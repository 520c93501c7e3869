/** Stops a command with a message for the operator. The message names the fix; no stack is shown. */
export class StartupError extends Error {
  override name = 'StartupError';
}
