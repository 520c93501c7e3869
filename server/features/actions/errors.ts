import { StaleCredential, Deadlock } from '../../core/database/errors.ts';
import { UnreadableSecret } from '../../core/encryption/vault.ts';
import { ApiError, type ErrorCode, type FieldProblem } from '../../core/errors.ts';
import { ExpressionError } from '../../core/expressions/index.ts';
import { fieldName, storableText } from '../../core/json.ts';
import { OutboundError, RefusedAddress, RefusedRequest } from '../../core/outbound/errors.ts';
import type { Keyring } from '../secrets/index.ts';

const MAX_MESSAGE_LENGTH = 1000;

interface Options {
  code?: ErrorCode;
  details?: FieldProblem[];
  isTemporary?: boolean;
  retryAfterSeconds?: number;
}

/** A call that was refused or has failed. Any other error is the server's own trouble. */
export class ActionError extends ApiError {
  override name = 'ActionError';
  /** The same call may succeed later. */
  readonly isTemporary: boolean;
  readonly retryAfterSeconds?: number;

  constructor(
    message: string,
    { code = 'ACTION_FAILED', details, isTemporary = false, retryAfterSeconds }: Options = {},
  ) {
    super(code, message, {
      details,
      retryAfter: retryAfterSeconds ? Math.ceil(retryAfterSeconds) : undefined,
    });
    this.isTemporary = isTemporary;
    this.retryAfterSeconds = retryAfterSeconds || undefined;
  }
}

function optionsOf(error: unknown): Options | undefined {
  if (error instanceof ActionError) return error;
  if (error instanceof RefusedAddress || error instanceof ExpressionError)
    return { code: 'VALIDATION_ERROR' };
  if (error instanceof OutboundError) return { isTemporary: !(error instanceof RefusedRequest) };
  if (error instanceof UnreadableSecret) return {};
  if (error instanceof StaleCredential || error instanceof Deadlock) return undefined;
  if (!(error instanceof ApiError) || error.status >= 500) return undefined;
  return { code: error.code, details: error.details, retryAfterSeconds: error.retryAfter };
}

/** The failure as its tenant may read it, or the error itself when the call is not to blame. */
export function explainFailure(error: unknown, keyring?: Keyring): unknown {
  const options = optionsOf(error);
  if (!options) return error;
  const { code, details, isTemporary, retryAfterSeconds } = options;
  const field =
    error instanceof ExpressionError && error.path.length > 0 ? `${fieldName(error.path)}: ` : '';
  const said = { message: field + (error as Error).message, details };
  // Masked before it is cut, or half of a secret could be left.
  const shown = keyring?.mask(said) ?? said;
  const message = storableText(shown.message.slice(0, MAX_MESSAGE_LENGTH));
  return new ActionError(message, { code, details: shown.details, isTemporary, retryAfterSeconds });
}
