import { defineApp, defineResource } from 'lvng-server';
import { closeIdle } from './src/close-idle.ts';
import { merge } from './src/merge.ts';

export default defineApp({
  resources: [
    defineResource('tickets', {
      search: ['number', 'subject', 'body'],
      audit: ['status', 'assignee_id'],
    }),
    defineResource('comments', { search: ['body'] }),
    defineResource('ticket_tags', { operations: ['list', 'create', 'delete'] }),
  ],
  operations: [merge],
  jobs: [closeIdle],
  // Only a customer's admins have webhooks, but any member's trigger can follow this event, so it holds only ids.
  events: ['ticket.merged'],
});
