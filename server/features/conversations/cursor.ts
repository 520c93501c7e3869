import { parsedText } from '../../core/operations/fields.ts';

export const LAST_MESSAGE_NUMBER: number = 2 ** 31 - 1;

/** A position, not a row: it still works when the message that it follows is gone. */
export function cursorBefore(messageNumber: number): string {
  return Buffer.from(`before:${messageNumber}`).toString('base64url');
}

function readCursor(text: string): number | undefined {
  const digits = /^before:(\d{1,10})$/.exec(Buffer.from(text, 'base64url').toString())?.[1];
  return digits && Number(digits) <= LAST_MESSAGE_NUMBER ? Number(digits) : undefined;
}

export const messageCursor = parsedText(readCursor, 'must be the cursor of an earlier page');
