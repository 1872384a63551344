import { type createApp, h, nextTick, Suspense, shallowRef } from 'vue';
import type { Mounted, Props } from '../../islands/mounting.js';

const hasTopLevelAwait = ({ setup }: { setup?: { [Symbol.toStringTag]?: string } }): boolean =>
  setup?.[Symbol.toStringTag] === 'AsyncFunction';

/** A component with a top-level `await` shows only inside Suspense, and has started when that resolves. */
export function start(
  element: HTMLElement,
  props: Props,
  fail: (error: unknown) => void,
  idPrefix: string,
  create: typeof createApp,
): Mounted {
  let onResolve: unknown;
  const resolved = new Promise((resolve) => {
    onResolve = resolve;
  });
  const current = shallowRef(props);
  const render = () => h(Component, current.value);
  const isAsync = hasTopLevelAwait(Component);
  const app = create({ render: isAsync ? () => h(Suspense, { onResolve }, render) : render });
  app.config.idPrefix = idPrefix;
  app.config.errorHandler = fail;
  app.mount(element);

  /** A later error, as in a click's handler, leaves the component standing. */
  function onStarted(): void {
    app.config.errorHandler = (error) =>
      queueMicrotask(() => {
        throw error;
      });
  }
  if (!isAsync) onStarted();
  return {
    update(next) {
      current.value = next;
    },
    unmount: () => app.unmount(),
    ready: isAsync ? resolved.then(() => nextTick(onStarted)) : undefined,
  };
}
