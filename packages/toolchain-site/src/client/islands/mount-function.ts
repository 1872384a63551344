// Mounts an island that is a plain function.
import type { Mounted, Props } from './mounting.js';

/** The default export of the island's file. The build adds its import. */
declare const Component: unknown;

function refuse(): never {
  throw new Error(
    'a .js or .ts island is a function that fills the element it is given; a component goes in a .jsx, .tsx or .vue file',
  );
}

/** A component returns what it would show: a DOM node, HTML or a framework's element. */
function isContent(result: unknown): boolean {
  if (result instanceof Node) return !result.parentNode && !result.isConnected;
  if (typeof result === 'string') return result.trim()[0] === '<';
  return ['type', 'props', 'key'].every((name) => name in Object(result));
}

export default function mount(root: HTMLElement, props: Props): Mounted | Promise<Mounted> {
  if (typeof Component !== 'function') refuse();
  // Each call gets a new element, since many libraries refuse one that they have had.
  const element = root.appendChild(document.createElement('div'));

  function finish(result: unknown): Mounted {
    // A component in a .js file would leave a blank.
    if (isContent(result) && !element.firstChild && !element.shadowRoot) refuse();
    return { unmount: () => typeof result === 'function' && result() };
  }

  const result: unknown = Component(element, props);
  return result instanceof Promise ? result.then(finish) : finish(result);
}
