import { refresh } from '../../data/queries.ts';

const GAP_MS = 2000;

let lastAt = 0;
let timer: number | undefined;

/** At once, and in a busy conversation every 2 seconds, which stays within the rate limits. */
export function refreshSoon(): void {
  timer ??= window.setTimeout(
    () => {
      [timer, lastAt] = [undefined, Date.now()];
      void refresh();
    },
    Math.max(lastAt + GAP_MS - Date.now(), 0),
  );
}
