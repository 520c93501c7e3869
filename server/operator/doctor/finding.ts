import type { Problem } from '../../core/database/isolation.ts';

/** A failure makes `lvng doctor` exit with 1. A warning may be what the operator intends. */
export interface Finding extends Problem {
  level: 'failure' | 'warning';
}

export const failure = (problem: Problem): Finding => ({ level: 'failure', ...problem });
export const warning = (problem: Problem): Finding => ({ level: 'warning', ...problem });

/** What would stop a start says in each line what is wrong, then how to mend it. */
export function failuresIn({ message }: Error): Finding[] {
  return message.split('\n').map((line) => {
    const [, problem = line, fix = 'Set it so, in the environment or in .env.'] =
      /^(.+?\.) (.+)$/.exec(line) ?? [];
    return failure({ problem, fix });
  });
}
