import { flushSync, type mount, unmount } from 'svelte';
import { fromStore, writable } from 'svelte/store';
import type { Mounted, Props } from '../../islands/mounting.js';

export function start(target: HTMLElement, first: Props, create: typeof mount): Mounted {
  const store = writable(first);
  const state = fromStore(store);
  // A deep `$state` would hand the component proxies, which Chart.js and `structuredClone` refuse.
  const props = new Proxy(
    {},
    {
      get: (_, key) => Reflect.get(state.current, key),
      has: (_, key) => key in state.current,
      ownKeys: () => Object.keys(state.current),
      getOwnPropertyDescriptor: (_, key) => Object.getOwnPropertyDescriptor(state.current, key),
    },
  );
  const instance = create(Component, { target, props });
  flushSync();
  return { update: store.set, unmount: () => unmount(instance) };
}
