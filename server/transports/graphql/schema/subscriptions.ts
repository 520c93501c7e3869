import { access, context, type Step } from 'grafast';
import { extendSchema } from 'graphile-utils';
import type { GraphqlSubscription } from '../../../core/modules/declarations.ts';
import { tableNamed } from './resources.ts';

/** Makes the subscription that a module declares. The engine follows the log, and runs its plan for each event. */
export function subscriptionField(
  name: string,
  subscription: GraphqlSubscription,
): GraphileConfig.Plugin {
  return extendSchema((build) => {
    const rowPlans = Object.entries(subscription.rows).map(([field, { table }]) => {
      const plan = ($event: Step): Step =>
        tableNamed(build, table)
          .find({ id: access($event, ['rowIds', field]) })
          .single();
      return [field, plan] as const;
    });
    const root = {
      plan: () => context().get('event'),
      extensions: { lvng: { access: subscription.access, subscription } },
    };
    return {
      typeDefs: subscription.typeDefs,
      objects: {
        Subscription: { plans: { [name]: root } },
        [subscription.eventType]: { plans: Object.fromEntries(rowPlans) },
      },
    };
  }, `LvngSubscription_${name}`);
}
