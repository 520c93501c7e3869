import { LvngError } from '../../sdk/errors.ts';
import { StartupError } from '../core/startup-error.ts';
import { Failure, UsageError } from './command.ts';

/** Users' text must not move the cursor or pass for a line of ours. */
export function plain(value: unknown): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value ?? undefined);
  return (text ?? '-').replace(/\p{Cc}/gu, ' ');
}

/** JSON leaves the C1 control characters as they are, and some terminals obey them. */
export function asJson(value: unknown, indent = 2): string {
  const escape = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  return JSON.stringify(value ?? null, null, indent).replace(/[\x7f-\x9f]/g, escape);
}

/** `value` for a program, or `text` for a person. */
export function show({ json }: { json: boolean }, value: unknown, text: string): void {
  console.log(json ? asJson(value) : text);
}

function aligned(rows: unknown[][]): string {
  const cells = rows.map((row) => row.map(plain));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  const lines = cells.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)));
  return lines.map((line) => line.join('  ').trimEnd()).join('\n');
}

export function table<Row>(rows: Row[], columns: (keyof Row & string)[]): string {
  if (rows.length === 0) return 'None.';
  const heading = columns.map((column) => column.toUpperCase().replaceAll('_', ' '));
  return aligned([heading, ...rows.map((row) => columns.map((column) => row[column]))]);
}

export const labelled = (facts: Record<string, unknown>): string => aligned(Object.entries(facts));

const ADVICE: Record<string, string> = {
  UNAUTHORIZED: 'Run lvng login, or check LVNG_API_KEY.',
  CONNECTION_FAILED: 'Start the server, or set LVNG_API_URL.',
};

export function describeFailure(error: unknown, isForProgram: boolean): string {
  if (error instanceof LvngError) {
    const { code, message, details, requestId } = error;
    if (isForProgram) return asJson({ code, message, details, request_id: requestId }, 0);
    return `lvng: ${plain(message)} (${plain(code)}). ${ADVICE[code] ?? ''}`.trimEnd();
  }
  const isForUser = [StartupError, UsageError, Failure].some((kind) => error instanceof kind);
  const { message: said, stack, severity } = error as Error & { severity?: string };
  // Only the stack of the others: an error's fields may quote a connection string or a row.
  const message = isForUser ? said : severity ? `Postgres refused: ${plain(said)}` : stack;
  const code = error instanceof UsageError ? 'USAGE' : 'FAILED';
  return isForProgram ? asJson({ code, message }, 0) : `lvng: ${message}`;
}

/** `process.exit` would drop what a slow pipe has not yet taken. */
export function flushOutput(): Promise<unknown> {
  const flush = (stream: NodeJS.WriteStream): Promise<unknown> =>
    new Promise((resolve) => stream.on('error', resolve).write('', resolve));
  return Promise.all([process.stdout, process.stderr].map(flush));
}
