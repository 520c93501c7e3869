/** A step failed, for a reason that the workflow's author may read. */
export class StepFailure extends Error {
  override name = 'StepFailure';
  /** Another attempt may succeed. */
  readonly isTemporary: boolean;
  readonly retryAfterSeconds: number;

  constructor(message: string, { isTemporary = false, retryAfterSeconds = 0 } = {}) {
    super(message);
    this.isTemporary = isTemporary;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}
