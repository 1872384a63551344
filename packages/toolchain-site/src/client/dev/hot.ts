// Vite's `import.meta.hot`, on top of Rspack's hot module replacement.

type Data = Record<string, unknown>;
type Callback<T = unknown> = (value: T) => unknown;

/** The build puts this in the place of each name that is given to `accept`. */
interface Dependency {
  watch(onChange: () => void): void;
  load(): Promise<unknown>;
}

/** Gives the module that now runs in the place of one, unless nothing imports it any more. */
type LatestVersion = () => RspackModule | undefined;

interface Subscription {
  readonly hot: RspackHot;
  readonly event: string;
  readonly listener: Callback;
}

/** The status of updates is the same for all modules, so this file's own access serves for it. */
const updates = import.meta.webpackHot;
/** Callbacks are given the new modules, so they wait until the whole update is applied. */
const afterUpdate: (() => unknown)[] = [];
const subscriptions = new Set<Subscription>();
/** The modules that have passed an update on to their importers. */
const invalidated = new WeakSet<RspackHot>();
let isUpdating = false;

async function emit(event: string): Promise<void> {
  for (const item of [...subscriptions])
    if (item.event === event) await item.listener({ type: 'update', updates: [] });
}

function unsubscribe(isMeant: (item: Subscription) => boolean): void {
  for (const item of subscriptions) if (isMeant(item)) subscriptions.delete(item);
}

updates?.addStatusHandler(async (status) => {
  if (status === 'prepare') {
    isUpdating = true;
    await emit('vite:beforeUpdate');
  }
  if (status !== 'idle') return;
  for (const job of afterUpdate.splice(0)) await job();
  // A callback has invalidated its module.
  if (updates.status() === 'ready') await updates.apply();
  if (!isUpdating) return;
  isUpdating = false;
  await emit('vite:afterUpdate');
});

/** Calls back once for an update, with the new module of each dependency that it has changed. */
function acceptDependencies(dependencies: Dependency[], callback: Callback<unknown[]>): void {
  const changed = new Set<Dependency>();
  async function report(): Promise<void> {
    const loading = dependencies.map((item) => (changed.has(item) ? item.load() : undefined));
    changed.clear();
    await callback(await Promise.all(loading));
  }
  for (const item of dependencies) {
    item.watch(() => {
      if (changed.size === 0) afterUpdate.push(report);
      changed.add(item);
    });
  }
}

function contextFor(hot: RspackHot, latestVersion: LatestVersion) {
  const data = (hot.data?.data ?? {}) as Data;
  const selfCallbacks: Callback[] = [];
  let onDispose: Callback<Data> | undefined;
  let onPrune: Callback<Data> | undefined;

  hot.dispose((kept) => {
    kept.data = data;
    onDispose?.(data);
    unsubscribe((item) => item.hot === hot);
    const isReplaced = !invalidated.has(hot);
    afterUpdate.push(async () => {
      const latest = latestVersion();
      if (!latest) await onPrune?.(data);
      else if (isReplaced)
        for (const callback of selfCallbacks) await callback(await latest.exports);
    });
  });

  function acceptSelf(callback?: Callback): void {
    hot.accept();
    if (callback) selfCallbacks.push(callback);
  }

  return {
    data,
    accept(first?: Callback | Dependency | Dependency[], callback?: Callback): void {
      if (!first || typeof first === 'function') acceptSelf(first);
      else if (Array.isArray(first)) acceptDependencies(first, (modules) => callback?.(modules));
      else acceptDependencies([first], ([module]) => callback?.(module));
    },
    acceptExports: (_names: unknown, callback?: Callback): void => acceptSelf(callback),
    dispose(callback: Callback<Data>): void {
      onDispose = callback;
    },
    prune(callback: Callback<Data>): void {
      onPrune = callback;
    },
    invalidate(): void {
      const latest = latestVersion()?.hot ?? hot;
      const isBetweenUpdates = !isUpdating && latest.status() === 'idle';
      invalidated.add(latest);
      latest.invalidate();
      if (isBetweenUpdates) updates?.apply().catch(() => location.reload());
    },
    on(event: string, listener: Callback): void {
      subscriptions.add({ hot, event, listener });
    },
    off(event: string, listener: Callback): void {
      unsubscribe((item) => item.event === event && item.listener === listener);
    },
    // Vite ignores `decline` too, and no plugin on the server listens to `send`.
    decline(): void {},
    send(): void {},
  };
}

/** An inline worker takes no updates, and so has no `hot`. */
export const createHot = (hot: RspackHot | undefined, latestVersion: LatestVersion) =>
  hot && contextFor(hot, latestVersion);
