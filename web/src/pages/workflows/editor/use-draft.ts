// Changes that are not saved yet. They outlast a visit to another page of the console.
import { useState } from 'react';
import { api, LvngError } from '../../../data/api.ts';
import { refresh } from '../../../data/queries.ts';
import { createStore, useStore } from '../../../data/store.ts';
import { messageOf } from '../../../ui/toasts.tsx';
import type { Definition } from '../definition.ts';

const drafts = createStore<Partial<Record<string, Definition>>>({});
addEventListener('beforeunload', (event) => {
  if (Object.values(drafts.get()).some(Boolean)) event.preventDefault();
});

export function setDraft(workflowId: string, definition: Definition | undefined): void {
  drafts.set({ ...drafts.get(), [workflowId]: definition });
}

export interface Problem {
  message: string;
  nodeId?: string;
  /** Its path within that node. */
  field?: string;
}

function problemOf(error: unknown, { nodes, edges }: Definition): Problem {
  const [detail] = error instanceof LvngError ? error.details : [];
  const [, list, index, field] =
    /^definition\.(nodes|edges)\.(\d+)\.?(.*)$/.exec(detail?.field ?? '') ?? [];
  const owner = list === 'edges' ? edges?.[Number(index)]?.source : nodes[Number(index)]?.id;
  if (!detail || !nodes.some(({ id }) => id === owner)) return { message: messageOf(error) };
  const subject = field?.split('.').at(-1) || 'It';
  return { nodeId: owner, field, message: `${subject} ${detail.message}` };
}

interface Draft {
  definition: Definition;
  isChanged: boolean;
  /** Why the last save was refused. */
  problem: Problem | undefined;
  warnings: string[];
  change: (definition: Definition | undefined) => void;
  /** Gives the problem, if it is refused. */
  save: (options: { draft: boolean }) => Promise<Problem | undefined>;
}

export function useDraft(id: string, saved: Definition): Draft {
  const changed = useStore(drafts)[id];
  const definition = changed ?? saved;
  const [problem, setProblem] = useState<Problem>();
  const [warnings, setWarnings] = useState<string[]>([]);
  return {
    definition,
    isChanged: changed !== undefined,
    problem,
    warnings,
    change(next) {
      setDraft(id, next);
      setProblem(undefined);
    },
    async save({ draft }) {
      try {
        setWarnings((await api.call('workflows_update', { id, definition, draft })).warnings ?? []);
      } catch (error) {
        const found = problemOf(error, definition);
        setProblem(found);
        return found;
      }
      setProblem(undefined);
      await refresh();
      // What was typed while it saved is still to be saved.
      if (drafts.get()[id] === definition) setDraft(id, undefined);
      return undefined;
    },
  };
}
