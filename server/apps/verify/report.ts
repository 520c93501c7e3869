import type { TableAccess } from './access.ts';

export type Way =
  | 'SQL'
  | 'REST'
  | 'GraphQL'
  | 'MCP'
  | 'actions'
  | 'Socket.io'
  | 'SSE'
  | 'GraphQL subscriptions'
  | 'webhooks'
  | 'triggers and jobs';

export interface Leak {
  /** With its schema. */
  table: string;
  way: Way;
  through: string;
  what: string;
}

/** The intruder got nothing, but neither did the rightful caller, so the attempt proves less. */
export interface Uncontrolled {
  through: string;
  way: Way;
  reason: string;
}

export interface Report {
  leaks: Leak[];
  uncontrolled: Uncontrolled[];
  access: TableAccess[];
  calls: number;
}

const listOf = (names: string[]): string => [...new Set(names)].join(', ');

function linesOfLeaks(leaks: Leak[]): string[] {
  return [...Map.groupBy(leaks, ({ table }) => table)].flatMap(([table, ofTable]) => [
    `${table} leaks:`,
    ...[...Map.groupBy(ofTable, ({ through, what }) => `${what}, through ${through}`)].map(
      ([sentence, same]) => `  ${sentence}, by ${listOf(same.map(({ way }) => way))}.`,
    ),
    '',
  ]);
}

function linesOfUncontrolled(uncontrolled: Uncontrolled[]): string[] {
  if (uncontrolled.length === 0) return [];
  return [
    'These were tried, but had no control: no rightful caller was seen to succeed.',
    ...[...Map.groupBy(uncontrolled, ({ through }) => through)].map(
      ([through, same]) =>
        `  ${through}, by ${listOf(same.map(({ way }) => way))}: ${same[0]?.reason}`,
    ),
    '',
  ];
}

const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

/** For a person. */
export function linesOf({ leaks, uncontrolled, access, calls }: Report): string[] {
  const work = `${counted(access.length, 'table')} and ${counted(calls, 'call')}`;
  return [
    ...linesOfUncontrolled(uncontrolled),
    ...linesOfLeaks(leaks),
    leaks.length === 0
      ? `Nothing crossed between customers, in ${work}.`
      : `Found leaks in ${new Set(leaks.map(({ table }) => table)).size} of ${work}.`,
  ];
}
