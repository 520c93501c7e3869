/** The seconds that a Retry-After header asks for, as a number or as a date. 0 when it asks for none. */
export function retryAfterSeconds(header: string | undefined): number {
  const text = header?.trim() ?? '';
  const seconds = /^\d+(\.\d+)?$/.test(text)
    ? Number(text)
    : (Date.parse(text) - Date.now()) / 1000;
  return seconds > 0 ? seconds : 0;
}
