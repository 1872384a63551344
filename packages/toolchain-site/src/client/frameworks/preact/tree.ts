import { h } from 'preact';
import type { Props } from '../../islands/mounting.js';

type Ids = [prefix: string, count: number];

/**
 * `useId` counts from zero in each root, so two islands would share their ids. Preact has no public
 * prefix for them. It takes one from `__m`: on a vnode in version 10, and on a component in 11.
 */
export function treeWithIds(idPrefix: string): (props: Props) => object {
  const ids: Ids = [idPrefix, 0];
  function Island(this: { __m: Ids; __v: { __m: Ids } }, { props }: { props: Props }): object {
    this.__m = ids;
    this.__v.__m = ids;
    return h(Component, props);
  }
  return (props) => h(Island, { props });
}
