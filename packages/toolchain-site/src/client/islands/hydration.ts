// The part of the loader that only a site with `ssr` gets.
import { ensureComments } from './comments.js';
import { collectEdits } from './edits.js';
import type { Hydrate, Mounted, Props } from './mounting.js';
import { recordMorph } from './undo-morph.js';

const TAG = 'calmjs-html';

/** The props that each piece of the server's HTML was rendered from. */
const renderedProps = new WeakMap<Element, string | null>();
const morphsToUndo = new WeakMap<Element, () => void>();

/** Says whether a morph had brought new HTML to this island. */
export function undoMorph(island: Element): boolean {
  const undo = morphsToUndo.get(island);
  morphsToUndo.delete(island);
  undo?.();
  return !!undo;
}

/** A morph inserts new HTML before it takes anything from the old, and this is told at once. */
function onArrival(html: Element): void {
  const island = html.parentElement;
  if (!island || renderedProps.has(html)) return;
  renderedProps.set(html, island.getAttribute('props'));
  const root = island.querySelector(`:scope>calmjs-root,:scope>${TAG}[id]`);
  if (!root || root === html || morphsToUndo.has(island)) return;
  const undo = recordMorph(island, root);
  morphsToUndo.set(island, () => {
    undo();
    // It may now lack elements, so it will do only as a fallback.
    html.removeAttribute('ids');
  });
  queueMicrotask(() => undoMorph(island));
}

/** `<calmjs-html ids>` holds what the server has rendered. Without `ids` it is only a fallback. */
export function defineServerHtml(): void {
  customElements.define(
    TAG,
    class extends HTMLElement {
      connectedCallback(): void {
        onArrival(this);
      }
    },
  );
}

/** The island's HTML from the server, unless it has been used, or the props have changed since. */
export function hydratableHtml(island: Element): HTMLElement | undefined {
  const html = island.querySelector<HTMLElement>(`:scope>${TAG}[ids]`);
  if (!html) return undefined;
  if (renderedProps.get(html) === island.getAttribute('props') && ensureComments(html)) return html;
  html.removeAttribute('ids');
  return undefined;
}

/** A fallback for a component that fails in the browser. It loads and runs nothing until it shows. */
export function inertCopy(html: HTMLElement): HTMLElement {
  const copy = document.createElement('template').content.ownerDocument.importNode(html, true);
  copy.removeAttribute('ids');
  return copy;
}

/** Starts a component on the server's HTML, which becomes its root. */
export function hydrateRoot(
  hydrate: Hydrate,
  root: HTMLElement,
  props: Props,
  fail: (error: unknown) => void,
): Mounted {
  const idPrefix = root.getAttribute('ids') || root.id;
  root.removeAttribute('ids');
  // A morph matches elements by these, and must not take the root for the server's next HTML.
  const name = { value: 'CALMJS-ROOT' };
  Object.defineProperties(root, { tagName: name, nodeName: name });
  const replayEdits = collectEdits(root);
  const mounted = hydrate(root, props, fail, idPrefix);
  // Some frameworks set a field's value, or start to listen, a moment after they have mounted.
  void Promise.resolve(mounted.ready).then(replayEdits);
  return mounted;
}

/** The elements that show where an island is. One that the server has rendered has no box of its own. */
export function boxesOf(element: Element): Element[] {
  if (getComputedStyle(element).display !== 'contents') return [element];
  const inner = [...element.children].flatMap(boxesOf);
  // Bare text cannot be observed, so the nearest box around it stands in.
  const hasText = [...element.childNodes].some((node) => node instanceof Text && node.data.trim());
  if (inner.length > 0 && !hasText) return inner;
  let outer = element;
  while (outer.parentElement && getComputedStyle(outer).display === 'contents')
    outer = outer.parentElement;
  return [...inner, outer];
}
