import { useSyncExternalStore } from 'react';

/** A value outside React that components can follow. */
export interface Store<Value> {
  get: () => Value;
  set: (value: Value) => void;
  subscribe: (listener: () => void) => () => void;
}

export function createStore<Value>(first: Value): Store<Value> {
  const listeners = new Set<() => void>();
  let current = first;
  return {
    get: () => current,
    set(value) {
      current = value;
      for (const listener of listeners) listener();
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}

/** It outlives a reload. */
export function createPreference(name: string): Store<string | undefined> {
  const key = `lvng.${name}`;
  const store = createStore(localStorage.getItem(key) ?? undefined);
  store.subscribe(() => {
    const value = store.get();
    if (value === undefined) localStorage.removeItem(key);
    else localStorage.setItem(key, value);
  });
  return store;
}

export function useStore<Value>(store: Store<Value>): Value {
  return useSyncExternalStore(store.subscribe, store.get);
}
