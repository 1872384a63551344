import { createComponent, createSignal } from 'solid-js';
import type { Mounted, Props } from '../../islands/mounting.js';

/** Solid 1 and 2 differ in where `merge` and `render` come from. */
export function start(
  props: Props,
  merge: (source: () => object) => object,
  render: (code: () => unknown) => () => void,
): Mounted {
  const [current, update] = createSignal(props);
  return { update, unmount: render(() => createComponent(Component, merge(current))) };
}
