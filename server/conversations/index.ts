import type { Operation } from '../core/operations/define.ts';
import * as conversations from './conversations.ts';
import * as create from './create.ts';
import * as members from './members.ts';
import * as messages from './messages.ts';
import * as readReceipts from './read-receipts.ts';

export const conversationOperations: Operation[] = [
  create,
  conversations,
  messages,
  members,
  readReceipts,
].flatMap((module) => Object.values<Operation>(module));
