// Reads this server's event streams. It uses no library, because an app's client has no dependency.

export interface ServerSentEvent {
  event?: string;
  id?: string;
  data: string;
}

/** The server writes each field once, ends each line with a line feed, and has JSON on one line as its data. */
function eventIn(frame: string): ServerSentEvent | [] {
  const field = (name: string): string | undefined =>
    frame
      .split('\n')
      .find((line) => line.startsWith(`${name}: `))
      ?.slice(name.length + 2);
  const data = field('data');
  return data === undefined ? [] : { event: field('event'), id: field('id'), data };
}

/** `onBytes` is called whenever something arrives, a heartbeat too. */
export async function* messagesOf(
  response: Response,
  onBytes?: () => void,
): AsyncGenerator<ServerSentEvent> {
  // By a reader, since not every browser can iterate over a stream.
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  if (!reader) return;
  let unfinished = '';
  try {
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      onBytes?.();
      const frames = (unfinished + part.value).split('\n\n');
      unfinished = frames.pop() ?? '';
      yield* frames.flatMap(eventIn);
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}
