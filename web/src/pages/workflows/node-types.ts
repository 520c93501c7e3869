import {
  Bot,
  Cable,
  CirclePlay,
  Flag,
  GitFork,
  Globe,
  Hourglass,
  Repeat,
  Shuffle,
  Stamp,
  Variable,
  type LucideIcon,
} from 'lucide-react';
import { conditionsOf, isObject, type Json, type WorkflowNode } from './definition.ts';

export interface NodeType {
  name: string;
  about: string;
  icon: LucideIcon;
  /** What a new one begins with. */
  config: Json;
}

const type = (name: string, icon: LucideIcon, about: string, config: Json = {}): NodeType => ({
  name,
  icon,
  about,
  config,
});

export const NODE_TYPES: Record<string, NodeType> = {
  transform: type('Transform', Shuffle, 'Computes new fields', { fields: {} }),
  condition: type('Condition', GitFork, 'Takes the first branch that holds', {
    branches: [{ name: 'yes', when: 'true' }],
  }),
  approval: type('Approval', Stamp, 'Waits for a person to decide', { prompt: 'Approve?' }),
  http: type('HTTP request', Globe, 'Calls a URL', { method: 'GET' }),
  integration: type('Action', Cable, 'Posts, mails, searches or calls a tool'),
  agent: type('Agent', Bot, 'Asks an agent or a model'),
  while_loop: type('Loop', Repeat, 'Repeats its body', { when: 'iteration < 3' }),
  set_state: type('Set variables', Variable, 'Keeps values for later nodes', { variables: {} }),
  wait: type('Wait', Hourglass, 'Pauses for a time', { seconds: 60 }),
  start: type('Start', CirclePlay, 'Gives variables their defaults'),
  end: type('End', Flag, 'Gives the run its outputs'),
};

export function typeOf(node: WorkflowNode): NodeType {
  const known = Object.hasOwn(NODE_TYPES, node.type) ? NODE_TYPES[node.type] : undefined;
  return known ?? type(node.type, Shuffle, 'The server has no such type');
}

/** A line that tells it from others of its type. */
export function summaryOf(node: WorkflowNode): string {
  const { prompt, url, when, field, until, seconds, agent, fields, variables } = node.config ?? {};
  const assigned = Object.keys([fields, variables].find(isObject) ?? {}).join(', ');
  const pause = typeof seconds === 'number' ? `${seconds} s` : seconds;
  const condition = conditionsOf(node)[0]?.when;
  const lines = [node.label, node.action, agent, prompt, url, when, condition, field, until, pause];
  const line = [...lines, assigned].find((each) => typeof each === 'string' && each);
  return (line as string | undefined) ?? typeOf(node).name;
}
