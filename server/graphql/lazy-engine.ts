import type { Services } from '../core/services.ts';
import type { Engine } from './engine.ts';

const engines = new WeakMap<Services, Promise<Engine>>();

/** PostGraphile is loaded by the first request that needs it. A failed start is tried again. */
export function engineOf(services: Services): Promise<Engine> {
  let engine = engines.get(services);
  if (!engine) {
    engine = import('./engine.ts').then(({ Engine }) => Engine.start(services));
    engine.catch(() => engines.delete(services));
    engines.set(services, engine);
  }
  return engine;
}
