import './grafast-mode.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import type { Engine } from './engine.ts';

const engines = new WeakMap<Runtime, Promise<Engine>>();

/** PostGraphile is loaded by the first request that needs it. A failed start is tried again. */
export function engineOf(services: Runtime): Promise<Engine> {
  let engine = engines.get(services);
  if (!engine) {
    engine = import('./engine.ts').then(({ Engine }) => Engine.start(services));
    engine.catch(() => engines.delete(services));
    engines.set(services, engine);
  }
  return engine;
}
