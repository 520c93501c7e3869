// In a workflow, a call that a policy holds pauses its turn, those that delegated to it, and the run.
import { ActionError } from '../../actions/index.ts';
import type { RunStep } from './types.ts';

const MAX_BOOKMARK_BYTES = 4 * 1024 * 1024;

export class CallHeld extends Error {
  override name = 'CallHeld';
  readonly approvalId: string;
  readonly action: string;

  constructor(approvalId: string, action: string) {
    super(`A policy holds ${action}`);
    this.approvalId = approvalId;
    this.action = action;
  }
}

export function bookmarkOf({ progress }: RunStep): string {
  const bookmark = JSON.stringify(progress);
  if (Buffer.byteLength(bookmark) > MAX_BOOKMARK_BYTES)
    throw new ActionError('This call needs an approval, and a turn of over 4 MB cannot wait');
  return bookmark;
}

export function progressAt(bookmark: string | undefined): RunStep['progress'] {
  return bookmark ? (JSON.parse(bookmark) as RunStep['progress']) : { turns: {} };
}
