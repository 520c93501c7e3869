import { LRUCache } from 'lru-cache';
import type { Services } from '../../core/services.ts';
import type { EffectContext } from './action.ts';
import { ActionError, explainFailure } from './errors.ts';

const FAILURES_TO_OPEN = 5;
const OPEN_MS = 30_000;
/** Failures further apart than this are not "in a row". */
const MEMORY_MS = 10 * 60_000;

interface Circuit {
  failures: number;
  openUntil: number;
}

const circuitsOfServer = new WeakMap<Services, LRUCache<string, Circuit>>();

function circuitsOf(services: Services): LRUCache<string, Circuit> {
  const circuits = circuitsOfServer.get(services) ?? new LRUCache({ max: 10_000, ttl: MEMORY_MS });
  circuitsOfServer.set(services, circuits);
  return circuits;
}

/** Spares a destination that keeps failing, and the workers that would wait for it. */
export async function throughBreaker<Result>(
  { services, customerId }: EffectContext,
  destination: string,
  send: () => Promise<Result>,
): Promise<Result> {
  const circuits = circuitsOf(services);
  const key = `${customerId} ${destination}`;
  const circuit = circuits.get(key);
  if (circuit && circuit.failures >= FAILURES_TO_OPEN) {
    const left = circuit.openUntil - Date.now();
    if (left > 0) {
      throw new ActionError(
        `The circuit is open: this destination has failed ${FAILURES_TO_OPEN} times in a row`,
        {
          code: 'CIRCUIT_OPEN',
          isTemporary: true,
          retryAfterSeconds: left / 1000,
        },
      );
    }
    // This call tries it, and the others still wait.
    circuit.openUntil = Date.now() + OPEN_MS;
  }

  try {
    const result = await send();
    circuits.delete(key);
    return result;
  } catch (error) {
    const failure = explainFailure(error);
    if (failure instanceof ActionError && failure.isTemporary) {
      circuits.set(key, {
        failures: (circuits.get(key)?.failures ?? 0) + 1,
        openUntil: Date.now() + OPEN_MS,
      });
    } else if (failure instanceof ActionError) circuits.delete(key);
    throw error;
  }
}
