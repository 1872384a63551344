import type { Language } from '@calmjs/core';

/**
 * `useId` counts from zero in each root, so two islands would share their ids. Preact has no public
 * prefix for them. It takes one from `__m`: on a vnode in version 10, and on a component in 11.
 */
const MOUNT = `import { h, render } from 'preact';

export default function mount(element, props) {
  const ids = [element.id, 0];
  function Island({ next }) {
    this.__m = this.__v.__m = ids;
    return h(Component, next);
  }
  const update = (next) => render(h(Island, { next }), element);
  update(props);
  return { update, unmount: () => render(null, element) };
}`;

export const preact: Language = {
  name: 'Preact',
  family: 'script',
  package: 'preact',
  hasJsx: true,
  island: { mount: MOUNT, reservedProps: (major) => (major < 11 ? ['key', 'ref'] : ['key']) },
};
