import { AMD_LOCALS, INTERNAL_PREFIX } from '@calmjs/parse/internal';
import { defineCode, eagerIds, quote, type ScriptModule } from './module.js';
import { IMPORT_META } from './script.js';

/** The lines that go around a module's code. `head` is whole lines, so no column moves. */
export interface Wrapper {
  readonly head: string;
  readonly tail: string;
}

export const bodyId = (id: string): string => `${INTERNAL_PREFIX}body/${id}`;
export const cycleId = (cycle: readonly string[]): string => `${INTERNAL_PREFIX}cycle/${cycle[0]}`;

export function importMetaDeclaration(code: string): string {
  const url = "typeof document === 'object' ? document.baseURI : ''";
  return code.includes(IMPORT_META) ? `var ${IMPORT_META} = { url: ${url} }; ` : '';
}

/**
 * AMD runs dependencies first, which in a cycle hands out exports that are later replaced. So the
 * members of a cycle are defined unevaluated, and this module runs them in CommonJS's order.
 */
function cycleCode(cycle: readonly string[]): string {
  return defineCode(
    cycleId(cycle),
    cycle.map(bodyId),
    `function () {
    var bodies = arguments, ids = ${quote(cycle)}, modules = [];
    return function load(id) {
        var index = ids.indexOf(id), body = bodies[index], module = modules[index];
        if (!module) {
            module = modules[index] = { id: id, exports: {}, config: function () { return {}; } };
            var local = function (name) {
                return ids.indexOf(name) < 0 ? body.require.apply(null, arguments) : load(name);
            };
            body.run(Object.assign(local, body.require), module.exports, module);
        }
        return module.exports;
    };
}`,
  );
}

/** Makes CommonJS an AMD module. `cycle` holds the ids that it shares an import cycle with. */
export function commonJsWrapper(module: ScriptModule, cycle: readonly string[]): Wrapper {
  const { id, script } = module;
  const { freeNames, isEsm } = script.analysis;
  const dependencies = eagerIds(module).filter((other) => !cycle.includes(other));
  // The inner function hides `define` from UMD, and lets the code declare `module` or return.
  const inner = `(function (${freeNames.has('define') ? 'define' : ''}) {\n`;
  const factory = (before: string): string =>
    `function (${AMD_LOCALS.join(', ')}) { ${importMetaDeclaration(script.code)}${before}${inner}`;
  if (cycle.length > 1) {
    const own = defineCode(id, [cycleId(cycle)], `function (load) { return load(${quote(id)}); }`);
    return {
      head: `define(${quote(bodyId(id))}, ${quote(['require', ...dependencies])}, function (require) { return { require: require, run: ${factory('')}`,
      tail: `\n}).call(exports); } }; });\n${cycle[0] === id ? cycleCode(cycle) : ''}${own}`,
    };
  }
  const head = `define(${quote(id)}, ${quote([...AMD_LOCALS, ...dependencies])}, `;
  // The Python calmjs exported whatever `exports` held at the end.
  return isEsm || freeNames.has('module')
    ? { head: head + factory(''), tail: '\n}).call(exports); });\n' }
    : { head: head + factory('return '), tail: '\n;return exports; }).call(exports); });\n' };
}
