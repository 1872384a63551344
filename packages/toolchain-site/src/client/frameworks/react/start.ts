import { createElement, useLayoutEffect } from 'react';
import { flushSync } from 'react-dom';
import type { Root } from 'react-dom/client';
import type { Mounted, Props } from '../../islands/mounting.js';

/** A component that suspends has not started until React commits it. */
function Island({ props, onStart }: { props: Props; onStart(): void }): object {
  useLayoutEffect(onStart, []);
  return createElement(Component, props);
}

/** `openRoot` gives a root that renders the tree. That is not left for later, or the page would be blank in between. */
export function start(props: Props, openRoot: (tree: object) => Root): Mounted {
  let root: Root;
  let isStarted = false;
  let onStart = (): void => {
    isStarted = true;
  };
  const tree = (next: Props) => createElement(Island, { props: next, onStart: () => onStart() });
  flushSync(() => {
    root = openRoot(tree(props));
  });
  return {
    update: (next) => flushSync(() => root.render(tree(next))),
    unmount: () => root.unmount(),
    ready: isStarted
      ? undefined
      : new Promise<void>((resolve) => {
          onStart = resolve;
        }),
  };
}
