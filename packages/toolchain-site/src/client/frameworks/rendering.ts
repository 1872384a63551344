// What the renderer expects of an island's module. `IslandSupport` in core describes it for plugins.
import type { Props } from '../islands/mounting.js';

export interface RenderOptions {
  /** Starts each id that the framework makes up, here and when the browser hydrates. */
  readonly idPrefix: string;
  /** The page's nonce, escaped for an attribute, or nothing. */
  readonly nonce: string;
}

/** With `canHydrate: false`, the HTML shows until the browser has rendered the component anew. */
export type Rendered = string | { readonly html: string; readonly canHydrate: boolean };

export type Render = (props: Props, options: RenderOptions) => Rendered | Promise<Rendered>;
