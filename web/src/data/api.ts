import { LvngClient, type ClientOptions } from '../../../sdk/index.ts';
import { chosenCustomer, freshToken } from './session.ts';

export * from '../../../sdk/index.ts';

/** A person is waiting, so a refusal is shown at once, with a button to try again. */
export const clientOptions: ClientOptions = {
  url: location.origin,
  token: freshToken,
  customerId: chosenCustomer.get(),
  retries: 0,
};

export const clientWith = (fetch?: typeof globalThis.fetch): LvngClient =>
  new LvngClient({ ...clientOptions, fetch });

export const api: LvngClient = clientWith();
