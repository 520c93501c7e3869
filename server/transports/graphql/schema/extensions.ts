// What the schema and the engine tell each other.
import type { PgClient, WithPgClient } from '@dataplan/pg';
import type { GraphqlSubscription } from '../../../core/modules/declarations.ts';
import type { Access } from '../../../core/operations/access.ts';
import type { GuardedOperation } from '../../../core/operations/define.ts';
import type { RawInput } from '../../../core/operations/validate.ts';
import type { Binding, Change } from './binding.ts';

export type { Change };

export interface FieldFacts {
  /** What asking for the field takes. */
  access?: Access;
  isPaged?: boolean;
  /** On a query that runs an app's handler: the limit group that it counts in. */
  limit?: string;
  /** On a mutation that calls an operation. */
  binding?: Binding;
  subscription?: GraphqlSubscription;
}

export interface PlanContext {
  withPgClient: WithPgClient;
  /** The answer of an operation that changes nothing. */
  read: (operation: GuardedOperation, input?: RawInput) => Promise<unknown>;
  /** Set while the payload of an operation is read. */
  change?: Change;
  /** Set while an event of a subscription is answered. */
  event?: Record<string, unknown>;
}

declare global {
  namespace Grafast {
    interface Context extends PlanContext {}
  }
  namespace GraphileConfig {
    interface PgAdaptors {
      lvng: { adaptorSettings: undefined; makePgServiceOptions: never; client: PgClient };
    }
  }
}

declare module 'graphql' {
  interface GraphQLFieldExtensions<_TSource, _TContext, _TArgs> {
    lvng?: FieldFacts;
  }
}
