// An agent and a webhook belong to a company, so its admin makes them through the API.
import type { LvngAppClient } from '../generated/client.ts';

/** The agent acts as whoever talks to it, so a requester's question finds only their own tickets. */
export async function addAssistant(admin: LvngAppClient): Promise<void> {
  await admin.call('agents_create', {
    name: 'Assistant',
    slug: 'assistant',
    system_prompt: "Answer questions about the user's tickets. Look them up, and never guess.",
    tools: ['tickets_list', 'comments_list'],
  });
}

/** Returns the secret that signs the deliveries. */
export async function announceTickets(admin: LvngAppClient, url: string): Promise<string> {
  const { data } = await admin.call('webhooks_create', { url, events: ['ticket.created'] });
  return data.secret ?? '';
}
