import { access, context, type Step } from 'grafast';
import { extendSchema } from 'graphile-utils';
import { conversations } from '../tables.ts';
import { tableOf } from './resources.ts';

const typeDefs = /* GraphQL */ `
  extend type Subscription {
    "Everything that happens in a conversation or a channel, in order and with no gap."
    conversationEvents(
      conversationId: UUID!
      "The \`eventCursor\` of the last event seen, or 0 for the start. What came later is replayed first."
      after: Int
      "Only these, such as \`message.created\` or \`member.*\`."
      names: [String!]
    ): ConversationEvent
  }

  type ConversationEvent {
    "Such as \`message.created\`."
    name: String!
    "Its place in the conversation, from 1."
    eventCursor: Int!
    conversationId: UUID!
    "The row as it was then, as Socket.io and webhooks carry it."
    data: JSON!
    "For a message's event, the message as it is now. Null once it is deleted."
    message: Message
  }
`;

export const subscriptions: GraphileConfig.Plugin = extendSchema((build) => {
  const messages = Object.values(build.pgResources).find((table) => tableOf(table) === 'messages');
  return {
    typeDefs,
    objects: {
      Subscription: {
        plans: {
          conversationEvents: {
            // The engine follows the log, and runs this plan for each event.
            plan: () => context().get('event'),
            extensions: { lvng: { access: conversations } },
          },
        },
      },
      ConversationEvent: {
        plans: {
          message: ($event: Step) => messages?.find({ id: access($event, ['messageId']) }).single(),
        },
      },
    },
  };
}, 'LvngSubscriptions');
