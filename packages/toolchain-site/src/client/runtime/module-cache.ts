// Every entry of a site has this code, so its bytes count.

/** Whether modules are shared. The minifier drops the other case, which it would not for a parameter. */
declare const __data: boolean;

interface Module extends RspackModule {
  /** In a cycle of imports, a module that started earlier, and so finishes later. */
  head?: Module;
}

type Tables = { [key: symbol]: WeakMap<object, Module> | undefined };

/**
 * Makes a module run once a page. If it throws, so does every later import of it, or of a module in a
 * cycle with it, though that may have run to its end.
 *
 * Where modules are shared, the runtimes of all entries use one table. A shared chunk is loaded once,
 * so its functions identify its modules.
 */
export default function watchModuleCache(): void {
  // biome-ignore lint/suspicious/noAssignInExpressions: two statements would name the symbol twice.
  const shared = ((globalThis as Tables)[Symbol.for('calmjs.modules')] ??= new WeakMap());
  /** The modules that have started, with the latest first. */
  const running: Module[] = [];

  __webpack_module_cache__ = new Proxy(__webpack_module_cache__, {
    get(cache, id) {
      const module: Module | undefined = __data
        ? shared.get(__webpack_modules__[id] as object)
        : cache[id];
      while (running[0] && (running[0].loaded || running[0].error)) running.shift();
      if (!module) return module;
      let head = module;
      while (head.head) head = head.head;
      // If the head is still running, all that has started since is in a cycle with it.
      if (head.error) module.error = head.error;
      else
        for (let index = running.indexOf(head); index-- > 0; )
          (running[index] as Module).head = head;
      return module;
    },
    set(cache, id, module) {
      if (__data) shared.set(__webpack_modules__[id] as object, module);
      else cache[id] = module;
      running.unshift(module);
      return true;
    },
  });
}
