import { APPLY_STYLESHEET } from '../css/order.js';

/** Under `dev`, a map from each loaded island's name to a function that gives its module. */
export const HOT_ISLANDS = "globalThis[Symbol.for('calmjs.islands')]";

/** A framework takes an edit by itself, a moment later, but knows nothing of an island that has failed. */
const RETRY_AFTER_EDIT = `import.meta.webpackHot.addStatusHandler((status) => {
  if (status == 'idle') setTimeout(() => {
    for (const island of document.querySelectorAll('calmjs-island')) island.connectedCallback();
  }, 100);
});`;

/**
 * The source of the loader, which defines `<calmjs-island name load props files>`. It is on every
 * page that has an island, so bench/islands.mjs watches its size.
 *
 * A component lives in a `<calmjs-root>` inside it. The server never writes one, so a morph has
 * nothing to match it with and leaves its content alone.
 */
export const islandElement = (
  isDev: boolean,
): string => `const nonce = document.querySelector('script[nonce]')?.nonce;

/** Only a plain name is taken, so markup cannot reach beyond the folder of this file. */
async function fetchFile(name) {
  if (!/^\\w[\\w.~-]*$/.test(name)) throw new Error('no file of this build: ' + name);
  const address = import.meta.url.replace(/[^/]*$/, name);
  return name.endsWith('.css')
    ? (${APPLY_STYLESHEET})(address, nonce)
    : import(address);
}

// Changes are taken together and late: an island that is only moved, as Turbo moves a permanent
// element, keeps its state, and those that have left clean up before new ones mount.
const changed = new Set();
let rootCount = 0;

class Island extends HTMLElement {
  static observedAttributes = ['files', 'load', 'props'];
  /** Counts up, so that what has been overtaken while it waited can tell. */
  #turn = 0;
  #files;
  #props;
  #visibility;
  #module;
  #mounted;
  #root;
  #fallback;
  #isSpared;

  #guard = new MutationObserver((changes) => this.#showRootAlone(changes));

  /** A morph makes the children those of the server's HTML. This undoes that before it shows. */
  #showRootAlone(changes) {
    const others = [...this.childNodes].filter((node) => node != this.#root);
    if (others.length) this.#fallback = others;
    // For an id in the fallback, a morph takes the component's element of that id.
    const isDamaged = others.some((node) =>
      changes.some(({ target, removedNodes }) => target != this && node.contains(removedNodes.item(0))));
    if (isDamaged || this.#root.parentNode != this) return this.restart();
    for (const node of others) node.remove();
  }

  /** A morph would remove the root. It is spared only once, or a loop that empties this might not end. */
  removeChild(node) {
    if (node != this.#root || this.#isSpared) return super.removeChild(node);
    this.#isSpared = true;
    this.#schedule();
    return node;
  }

  connectedCallback() { this.#schedule(); }
  disconnectedCallback() { this.#schedule(); }
  attributeChangedCallback() { this.#schedule(); }

  #schedule() {
    if (!changed.size) setTimeout(() => {
      const islands = [...changed];
      changed.clear();
      for (const island of islands) island.#follow().catch(island.#failure());
    });
    changed.add(this);
  }

  #report(cause) {
    reportError(new Error('island ' + this.getAttribute('name') + ': ' + cause, { cause }));
  }

  /** Reports an error, and brings the fallback back unless the island has moved on. */
  #failure() {
    const turn = this.#turn;
    return async (cause) => {
      this.#report(cause);
      // A framework cannot unmount while it renders.
      await 0;
      if (turn == this.#turn) this.#unmount();
    };
  }

  async #follow() {
    this.#isSpared = false;
    const files = this.isConnected && this.getAttribute('files');
    if (files == this.#files && this.#module) return this.#render();
    this.#unmount();
    this.#module = null;
    this.#files = files;
    if (!files) return;
    const turn = this.#turn;
    // A page from a history cache has the root of an island that was loaded before.
    const load = !this.querySelector(':scope>calmjs-root') && this.getAttribute('load');
    await new Promise((go) => {
      if (load == 'visible') {
        this.#visibility = new IntersectionObserver((seen) => seen.some((it) => it.isIntersecting) && go());
        this.#visibility.observe(this);
      } else if (load == 'idle' && window.requestIdleCallback) requestIdleCallback(go, { timeout: 2000 });
      else go();
    });
    if (turn != this.#turn) return;
    const modules = await Promise.all(files.split(' ').map(fetchFile));
    const module = ${isDev ? `await ${HOT_ISLANDS}.get(this.getAttribute('name'))()` : 'modules.pop()'};
    if (turn != this.#turn) return;
    this.#module = module;
    this.#schedule();
  }

  async #render() {
    const text = this.getAttribute('props');
    if (this.#root && text == this.#props) return;
    this.#props = text;
    const props = JSON.parse(text);
    if (this.#mounted?.update) return this.#mounted.update(props);
    this.#unmount();
    const turn = this.#turn, root = this.#root = document.createElement('calmjs-root');
    // morphdom would pick apart an element that has no id.
    root.id = 'calmjs-' + rootCount++;
    root.remove = () => this.removeChild(root);
    this.#fallback = [...this.childNodes];
    this.replaceChildren(root);
    const mounting = this.#module.default(root, props, this.#failure());
    if (mounting?.then) this.append(...this.#fallback);
    const mounted = await mounting;
    if (turn != this.#turn) return mounted.unmount();
    this.#mounted = mounted;
    if (mounted.ready) {
      this.append(...this.#fallback);
      await mounted.ready;
      if (turn != this.#turn) return;
    }
    this.#showRootAlone([]);
    this.#guard.observe(this, { childList: true, subtree: true });
  }

  #unmount() {
    this.#turn++;
    this.#visibility?.disconnect();
    this.#guard.disconnect();
    try {
      this.#mounted?.unmount();
    } catch (error) {
      this.#report(error);
    }
    if (this.#root) this.replaceChildren(...this.#fallback);
    this.#root = this.#mounted = null;
  }

  /** A hot update calls this too. */
  restart() {
    this.#module = null;
    this.#schedule();
  }
}

// After a deployment, a fragment may bring a second loader.
if (!customElements.get('calmjs-island')) {
  customElements.define('calmjs-island', Island);
  // A component is laid out as if the template had it. One that waits to be seen needs a box.
  if (document.adoptedStyleSheets) {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(':where(calmjs-root,calmjs-island:not([load=visible]),calmjs-island:has(>calmjs-root)){display:contents}');
    document.adoptedStyleSheets.push(sheet);
  }
}
${isDev ? RETRY_AFTER_EDIT : ''}`;
