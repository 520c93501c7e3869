/** Why a file gives no text, in words for whoever uploaded it. */
export class Unreadable extends Error {
  override name = 'Unreadable';
}

export const MAX_TEXT_LENGTH = 60_000_000;

export const tooMuchText = (): Unreadable =>
  new Unreadable('The file holds more than 60 million characters of text');
