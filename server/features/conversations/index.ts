import type { Operation } from '../../core/operations/define.ts';
import * as channels from './channels.ts';
import * as conversationMessages from './conversation-messages.ts';
import * as conversations from './conversations.ts';
import * as create from './create.ts';
import * as members from './members.ts';
import * as messages from './messages.ts';
import * as readReceipts from './read-receipts.ts';

export { postMessageAndMayCommit } from './message-queries.ts';

export const conversationOperations: Operation[] = [
  create,
  conversations,
  conversationMessages,
  members,
  readReceipts,
  channels,
  messages,
].flatMap((module) => Object.values<Operation>(module));
