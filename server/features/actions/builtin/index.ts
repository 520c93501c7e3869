import type { Action } from '../action.ts';
import { postMessage } from './conversation-post-message.ts';
import { sendEmail } from './email-send.ts';
import { request } from './http-request.ts';
import { search } from './knowledge-search.ts';
import { platformPosts } from './platform-post-message.ts';
import { startWorkflow } from './workflow-run.ts';

/** Every action but the customer's own tools. */
export const BUILT_IN: readonly Action[] = [
  postMessage,
  sendEmail,
  request,
  search,
  ...platformPosts,
  startWorkflow,
];
