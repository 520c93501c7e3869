// Large bodies and answers stay in memory while they wait, and a few dozen could fill it.
import { finished } from 'node:stream';
import { getHeapStatistics } from 'node:v8';
import type { Response } from 'express';
import { Overloaded } from '../errors.ts';
import { Places } from '../limits/places.ts';
import { visitOf } from './visit.ts';

const LARGE_BYTES = 128 * 1024;
const { heap_size_limit: HEAP_BYTES } = getHeapStatistics();
// An answer waits as bytes, outside the heap.
const ROOM = { bodies: new Places(HEAP_BYTES / 4), answers: new Places(HEAP_BYTES) };

/** Until the response has been sent. Throws a 503 when the customer has its share. */
export function holdRoom(kind: keyof typeof ROOM, bytes: number, response: Response): void {
  if (bytes < LARGE_BYTES) return;
  const { caller, address } = visitOf(response);
  const release = ROOM[kind].take(caller?.scope.lane ?? address, bytes);
  if (!release) throw new Overloaded(`too many large ${kind} are under way`);
  finished(response, release);
}
