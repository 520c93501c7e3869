/** Text that Postgres can store, with `\n` for each line's end and no run of empty lines. */
export function tidy(text: string): string {
  return text
    .toWellFormed()
    .replace(/\r\n?/g, '\n')
    .replace(/(?![\n\t])\p{Cc}/gu, ' ')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}
