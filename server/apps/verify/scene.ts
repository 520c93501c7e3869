import type { ServedApp } from '../registry.ts';
import type { TableAccess } from './access.ts';
import type { Judge } from './judge.ts';
import type { Party } from './parties.ts';
import type { ConstrainedTable } from './rows/constraints.ts';
import type { RowFactory } from './rows/factory.ts';
import type { Session } from './session.ts';

/** What every trial starts from: two customers that have rows in every table. */
export interface Scene {
  served: ServedApp;
  session: Session;
  factory: RowFactory;
  judge: Judge;
  /** Those of app_private too. */
  tables: ConstrainedTable[];
  access: Map<string, TableAccess>;
  victim: Party;
  intruder: Party;
}
