// A global that a page's modules add belongs to that page, as it does in a browser.

export type Globals = Map<PropertyKey, PropertyDescriptor>;

/** `Reflect.ownKeys` would also list the built-in names, and take as long as a small render. */
const globalNames = () => [...Object.keys(globalThis), ...Object.getOwnPropertySymbols(globalThis)];

// In a browser these reach one visitor's other pages. Node.js has them too, for all of its pages.
for (const name of ['BroadcastChannel', 'localStorage', 'sessionStorage'])
  Reflect.deleteProperty(globalThis, name);

const permanent = new Set(globalNames());

const addedNames = () => globalNames().filter((name) => !permanent.has(name));

/** Runs an npm package's module. It runs only once, so the globals that it adds have to stay. */
export function keepingGlobals<T>(run: () => T): T {
  const ofPage = new Set(addedNames());
  try {
    return run();
  } finally {
    for (const name of addedNames()) if (!ofPage.has(name)) permanent.add(name);
  }
}

/** Removes the globals that have been added, and gives them. */
export function takeGlobals(): Globals {
  const taken: Globals = new Map();
  for (const name of addedNames()) {
    const descriptor = Object.getOwnPropertyDescriptor(globalThis, name);
    // Node.js adds hidden ones of its own, as at the first `fetch`.
    if (descriptor?.enumerable && Reflect.deleteProperty(globalThis, name))
      taken.set(name, descriptor);
    else permanent.add(name);
  }
  return taken;
}

export function restoreGlobals(globals: Globals): void {
  for (const [name, descriptor] of globals) Reflect.defineProperty(globalThis, name, descriptor);
}
