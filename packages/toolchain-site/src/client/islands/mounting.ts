// What the island element expects of an island's module. `IslandSupport` in core describes it for plugins.

export type Props = Record<string, unknown>;

export interface Mounted {
  unmount(): void;
  /** Without this, new props mount the component anew. */
  update?(props: Props): void;
  /** The fallback stays until this is fulfilled. */
  readonly ready?: Promise<unknown> | undefined;
}

/** `fail` is for a later fault that leaves nothing to show. */
export type Mount = (
  root: HTMLElement,
  props: Props,
  fail: (error: unknown) => void,
) => Mounted | Promise<Mounted>;

/** Starts the component on the HTML that `root` has from the server. */
export type Hydrate = (
  root: HTMLElement,
  props: Props,
  fail: (error: unknown) => void,
  idPrefix: string,
) => Mounted;

export interface IslandModule {
  readonly default: Mount;
  /** Only an island that the server renders has it. */
  readonly hydrate?: Hydrate;
}
