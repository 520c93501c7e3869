// What `lvng dev` and its child processes say to each other.
import type { Orders } from '../../operator/processes/supervisor.ts';

export interface DevOrders extends Orders {
  mayRebuild: boolean;
}

export type Request =
  | { task: 'serve'; folder: string; orders: DevOrders }
  | { task: 'generate'; folder: string; orders: DevOrders }
  | { task: 'leave' };

/** A child sends an empty answer when it can take a request, and then one answer to each. */
export interface Answer {
  /** The app's files that it has imported, or has tried to. */
  imported?: string[];
  url?: string;
  rebuiltBecause?: string;
  written?: string[];
  failure?: string;
  /** The failure is no mistake in the app's files, but one such as a port that is taken. */
  isOfServer?: boolean;
}
