import type { JsonSchema } from '../../../core/json-schema.ts';
import { bytesFor } from '../../models/index.ts';
import { cutTo } from './context-window.ts';
import type { Setup } from './setup.ts';

/** The notes, and the end user's record, each take at most this share of the context. */
const SHARE = 1 / 8;

function notesThatFit(notes: string[], bytes: number): string[] {
  let room = bytes;
  return notes.toReversed().filter((note) => (room -= Buffer.byteLength(note)) >= 0);
}

/** The system prompt. What came from users is in it as JSON, so that it reads as data. */
export function instructionsFor(
  { agent, endUser, notes, contextSize }: Setup,
  { background, outputSchema }: { background?: string; outputSchema?: JsonSchema },
): string {
  const bytes = bytesFor(Math.floor(contextSize * SHARE));
  const { external_id, email, phone, name, metadata } = endUser ?? {};
  const record = JSON.stringify(
    { name, external_id, email, phone, metadata },
    (_key, value: unknown) => value ?? undefined,
  );
  return [
    agent.system_prompt,
    background,
    endUser && `The user that you are talking to: ${cutTo(record, bytes)}`,
    notes?.length &&
      `Your notes about this user, newest first: ${JSON.stringify(notesThatFit(notes, bytes))}`,
    outputSchema &&
      `Give your final answer as JSON alone, by this JSON Schema: ${JSON.stringify(outputSchema)}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
