import type { ReactNode } from 'react';
import { useNames } from '../data/people.ts';

export function Name({ id }: { id: string | null }): ReactNode {
  return useNames(id ? [id] : [])[0] ?? 'The server';
}
