import type { Caller } from '../../core/credentials/caller.ts';
import { ApiError, forbidden } from '../../core/errors.ts';

/** The path names the customer, so a repeated call never lands on the caller's next one. */
export function requireOwnerOf(customerId: string, caller: Caller): void {
  if (caller.role !== 'owner') throw forbidden('Only an owner may do this');
  if (caller.customerId !== customerId) throw new ApiError('NOT_FOUND', 'Customer not found');
}
