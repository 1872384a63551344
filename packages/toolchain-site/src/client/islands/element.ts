import { fetchFile, nonce, styleShownIslands } from './files.js';
import { offeredModule } from './hot.js';
import { boxesOf, hydratableHtml, hydrateRoot, inertCopy, undoMorph } from './hydration.js';
import type { IslandModule, Mounted } from './mounting.js';

/**
 * An island goes through these in order. It shows its fallback until it is mounted.
 *
 * - `stopped`: It has no code. It is new, has left the page, is in a formset's empty form, or its
 *   files have failed.
 * - `loading`: It waits for the moment that `load` names, and then for its files.
 * - `loaded`: It has its code. A component that fails comes back to this state.
 * - `mounting`: The component has a root, but is still starting or waits for data.
 * - `mounted`: The component alone shows.
 */
type State = 'stopped' | 'loading' | 'loaded' | 'mounting' | 'mounted';

/**
 * Changes are taken together and late. So an island that is only moved, as Turbo moves a permanent
 * element, keeps its state, and those that have left clean up before new ones mount.
 */
const changedIslands = new Set<Island>();
let rootCount = 0;

type Formsets = typeof import('../loader-parts/formsets.js');
type ShadowRoots = typeof import('../loader-parts/shadow-roots.js');

/** Every formset has this field. */
const FORMSET_SIGN = '[name$=-TOTAL_FORMS],[id$=-TOTAL_FORMS]';
let formsets: Formsets | undefined;

/**
 * `<calmjs-island name load props files>`. Its component lives in a `<calmjs-root>` inside it. The
 * server never writes one, so a morph has nothing to match it with and leaves its content alone.
 * A component that the server has rendered takes its `<calmjs-html>` for the root instead.
 */
export class Island extends HTMLElement {
  static observedAttributes = ['files', 'load', 'props'];

  #state: State = 'stopped';
  /** Grows with each unmounting, so that a step which has waited can tell that it is outdated. */
  #attempt = 0;
  /** The values of the attributes that the code and the component come from. */
  #files?: string | null;
  #props?: string | null;
  /** This is set from the state `loaded` on. */
  #module!: IslandModule;
  #root?: HTMLElement;
  #mounted?: Mounted;
  #fallback: ChildNode[] = [];
  #hasSparedRoot?: boolean;
  #visibilityObserver?: IntersectionObserver;
  readonly #morphObserver = new MutationObserver((changes) => this.#showRootAlone(changes));

  connectedCallback(): void {
    this.#schedule();
  }

  disconnectedCallback(): void {
    this.#schedule();
  }

  attributeChangedCallback(): void {
    this.#schedule();
  }

  /** Loads and mounts the component anew. A hot update calls this too. */
  restart(): void {
    this.#files = null;
    this.#schedule();
  }

  /** A morph would remove the root. It is spared only once, or a loop that empties this might not end. */
  override removeChild<T extends Node>(node: T): T {
    if ((node as Node) !== this.#root || this.#hasSparedRoot) return super.removeChild(node);
    this.#hasSparedRoot = true;
    this.#schedule();
    return node;
  }

  #schedule(): void {
    if (!changedIslands.size) {
      setTimeout(() => {
        const islands = [...changedIslands];
        changedIslands.clear();
        styleShownIslands();
        for (const island of islands) island.#advance().catch(island.#failureHandler());
      });
    }
    changedIslands.add(this);
  }

  /** Takes the step that the attributes and the island's place now call for. */
  async #advance(): Promise<void> {
    this.#hasSparedRoot = false;
    if (!formsets && this.isConnected && document.querySelector(FORMSET_SIGN))
      formsets = (await fetchFile(__CALMJS_FORMSETS__)) as Formsets;
    const isWanted = this.isConnected && !formsets?.followRow(this);
    const files = isWanted ? this.getAttribute('files') : null;
    if (files && files === this.#files && this.#hasCode()) return this.#render();
    this.#unmount('stopped');
    this.#files = files;
    if (files) return this.#load(files);
  }

  #hasCode(): boolean {
    return this.#state !== 'stopped' && this.#state !== 'loading';
  }

  async #load(files: string): Promise<void> {
    const attempt = this.#attempt;
    this.#state = 'loading';
    let names = files.split(' ');
    const root = this.getRootNode();
    if (root !== document) {
      const shadowRoots = (await fetchFile(__CALMJS_SHADOW_ROOTS__)) as ShadowRoots;
      names = await shadowRoots.enterShadowRoot(root as ShadowRoot, names, nonce);
      if (attempt !== this.#attempt) return;
    }
    await new Promise<unknown>((resolve) => this.#whenDue(resolve));
    if (attempt !== this.#attempt) return;
    const modules = await Promise.all(names.map(fetchFile));
    const module =
      process.env.NODE_ENV === 'development'
        ? await offeredModule(this.getAttribute('name'))
        : modules.pop();
    if (attempt !== this.#attempt) return;
    this.#module = module as IslandModule;
    this.#state = 'loaded';
    this.#schedule();
  }

  /** Calls back at the moment that the attribute `load` names. */
  #whenDue(callback: (_?: unknown) => void): void {
    // A page from a history cache has the root of an island that was loaded before.
    const load =
      !this.querySelector(':scope>calmjs-root,:scope>calmjs-html[id]') && this.getAttribute('load');
    if (__CALMJS_HYDRATES__ && this.getAttribute('load') === 'never') return;
    if (load === 'visible') {
      this.#visibilityObserver = new IntersectionObserver((entries) => {
        if (entries.some((entry) => entry.isIntersecting)) callback();
      });
      for (const box of __CALMJS_HYDRATES__ ? boxesOf(this) : [this])
        this.#visibilityObserver.observe(box);
    } else if (load === 'idle' && 'requestIdleCallback' in window) {
      requestIdleCallback(callback, { timeout: 2000 });
    } else {
      callback();
    }
  }

  /** Gives the component its props, by mounting it if it cannot take new ones. */
  async #render(): Promise<void> {
    const text = this.getAttribute('props');
    if (this.#state !== 'loaded' && text === this.#props) return;
    this.#props = text;
    const props = JSON.parse(text as string);
    if (this.#mounted?.update) return this.#mounted.update(props);
    // Mounting anew would lose what the user has typed.
    if (this.#state !== 'loaded' && formsets?.isRenumbered(this)) return;

    this.#unmount('mounting');
    const attempt = this.#attempt;
    const fail = this.#failureHandler();
    const html = __CALMJS_HYDRATES__ && hydratableHtml(this);
    let hydrated: Mounted | undefined;
    if (__CALMJS_HYDRATES__ && html && this.#module.hydrate) {
      this.#fallback = [inertCopy(html)];
      this.#takeAsRoot(html);
      hydrated = hydrateRoot(this.#module.hydrate, html, props, fail);
    }
    const mounting = hydrated || this.#module.default(this.#addRoot(), props, fail);
    if ('then' in mounting) this.append(...this.#fallback);
    const mounted = await mounting;
    if (attempt !== this.#attempt) return mounted.unmount();
    this.#mounted = mounted;
    if (mounted.ready) {
      if (!hydrated) this.append(...this.#fallback);
      await mounted.ready;
      if (attempt !== this.#attempt) return;
    }
    this.#state = 'mounted';
    this.#showRootAlone([]);
    this.#morphObserver.observe(this, { childList: true, subtree: true });
  }

  #takeAsRoot(root: HTMLElement): void {
    // morphdom would pick apart an element that has no id.
    root.id = `calmjs-${rootCount++}`;
    root.remove = () => this.removeChild(root);
    this.#root = root;
  }

  /** Puts a new root in the place of the fallback. */
  #addRoot(): HTMLElement {
    const root = document.createElement('calmjs-root');
    this.#takeAsRoot(root);
    this.#fallback = [...this.childNodes];
    this.#show([root]);
    return root;
  }

  /** `replaceChildren` is too new for some browsers that a site may name. */
  #show(nodes: Node[]): void {
    this.textContent = '';
    this.append(...nodes);
  }

  /** A morph makes the children those of the server's HTML. This undoes that before it shows. */
  #showRootAlone(changes: MutationRecord[]): void {
    const isRepaired = __CALMJS_HYDRATES__ && undoMorph(this);
    const others = [...this.childNodes].filter((node) => node !== this.#root);
    if (others.length) this.#fallback = others;
    // For an id in the fallback, a morph takes the component's element of that id.
    const isDamaged =
      !isRepaired &&
      changes.some(
        ({ target, removedNodes }) =>
          target !== this && others.some((node) => node.contains(removedNodes.item(0))),
      );
    if (isDamaged || this.#root?.parentNode !== this) this.restart();
    else for (const node of others) node.remove();
  }

  /** Ends whatever is under way, and brings the fallback back. */
  #unmount(next: State): void {
    this.#attempt++;
    this.#state = next;
    this.#visibilityObserver?.disconnect();
    this.#morphObserver.disconnect();
    try {
      this.#mounted?.unmount();
    } catch (error) {
      this.#report(error);
    }
    if (this.#root) this.#show(this.#fallback);
    this.#root = undefined;
    this.#mounted = undefined;
  }

  /** Gives a function that reports an error, and unmounts the island unless it has moved on. */
  #failureHandler(): (cause: unknown) => Promise<void> {
    const attempt = this.#attempt;
    return async (cause) => {
      this.#report(cause);
      // A framework cannot unmount while it renders.
      await 0;
      if (attempt === this.#attempt) this.#unmount(this.#hasCode() ? 'loaded' : 'stopped');
    };
  }

  /** Raises an `error` event on the window, as `reportError` does in newer browsers. */
  #report(cause: unknown): void {
    queueMicrotask(() => {
      throw new Error(`island ${this.getAttribute('name')}: ${cause}`, { cause });
    });
  }
}
