import { render } from 'preact';
import type { Mounted, Props } from '../../islands/mounting.js';
import { treeWithIds } from './tree.js';

export function start(
  element: HTMLElement,
  props: Props,
  idPrefix: string,
  renderFirst: (tree: object, element: HTMLElement) => void,
): Mounted {
  const treeFor = treeWithIds(idPrefix);
  renderFirst(treeFor(props), element);
  return { update: (next) => render(treeFor(next), element), unmount: () => render(null, element) };
}
