import type { Language } from '@calmjs/core';

const MOUNT = `import { h, render } from 'preact';

export default function mount(element, props) {
  const update = (next) => render(h(Component, next), element);
  update(props);
  return { update, unmount: () => render(null, element) };
}`;

export const preact: Language = {
  name: 'Preact',
  family: 'script',
  package: 'preact',
  hasJsx: true,
  island: { mount: MOUNT },
};
