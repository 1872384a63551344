// As much of each framework as these files use. The packages are a site's own, and not installed here.

/** The island's default export. The build imports it above each of these files. */
declare const Component: object;

declare module 'react' {
  export function createElement(type: object, props: object): object;
  export function useLayoutEffect(effect: () => void, dependencies: unknown[]): void;
}
declare module 'react-dom' {
  export function flushSync(work: () => void): void;
}
declare module 'react-dom/client' {
  export interface Root {
    render(element: object): void;
    unmount(): void;
  }
  export function createRoot(container: Element, options: object): Root;
  export function hydrateRoot(container: Element, element: object, options: object): Root;
}
declare module 'react-dom/server' {
  export function renderToString(element: object, options: object): string;
  export function renderToPipeableStream(
    element: object,
    options: object,
  ): { pipe(destination: object): void };
}
declare module 'node:stream' {
  export class PassThrough {}
}
declare module 'node:stream/consumers' {
  export function text(stream: object): Promise<string>;
}

declare module 'preact' {
  export function h(type: object, props: object): object;
  export function render(node: object | null, container: Element): void;
  export function hydrate(node: object, container: Element): void;
}
declare module 'preact-render-to-string' {
  export function renderToStringAsync(node: object): string | Promise<string>;
}

declare module 'solid-js' {
  export function createComponent(component: object, props: object): unknown;
  export function createSignal<T>(value: T): [() => T, (value: T) => void];
  export const sharedConfig: { done: boolean };
  export function mergeProps(source: () => object): object;
  export function merge(source: () => object): object;
}
declare module 'solid-js/web' {
  export function render(code: () => unknown, container: Element): () => void;
  export function hydrate(code: () => unknown, container: Element, options: object): () => void;
  export function renderToStream(code: () => unknown, options: object): PromiseLike<string>;
}
declare module '@solidjs/web' {
  export { hydrate, render, renderToStream } from 'solid-js/web';
}

declare module 'svelte' {
  export function flushSync(): void;
  export function mount(component: object, options: object): object;
  export function hydrate(component: object, options: object): object;
  export function unmount(instance: object): void;
}
declare module 'svelte/store' {
  interface Writable<T> {
    set(value: T): void;
  }
  export function writable<T>(value: T): Writable<T>;
  export function fromStore<T>(store: Writable<T>): { current: T };
}
declare module 'svelte/server' {
  export function render(component: object, options: object): { body: string };
}

declare module 'vue' {
  export interface App {
    readonly config: { idPrefix?: string; errorHandler?: (error: unknown) => void };
    mount(container: Element): void;
    unmount(): void;
  }
  export const Suspense: object;
  export function createApp(component: object): App;
  export function createSSRApp(component: object): App;
  export function h(type: object, props: object, children?: () => object): object;
  export function nextTick(callback: () => void): Promise<void>;
  export function shallowRef<T>(value: T): { value: T };
}
declare module 'vue/server-renderer' {
  export function renderToString(app: object, context: object): Promise<string>;
}
