import type { Problem } from '../core/database/isolation.ts';

/** A failure makes `lvng doctor` exit with 1. A warning may be what the operator intends. */
export interface Finding extends Problem {
  level: 'failure' | 'warning';
}

export const failure = (problem: Problem): Finding => ({ level: 'failure', ...problem });
export const warning = (problem: Problem): Finding => ({ level: 'warning', ...problem });
