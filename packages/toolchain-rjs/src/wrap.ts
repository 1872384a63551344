import { AMD_LOCALS } from '@calmjs/parse/internal';
import type { EsPreamble } from './es-module.js';
import { defineCode, type Link, quote, type ScriptModule } from './module.js';
import { groupId, recordId } from './plan.js';
import { RUNTIME_ID } from './runtime.js';
import { hidesDefine } from './script.js';
import type { Wiring } from './wiring.js';

/** The lines that go around a module's code. `head` is one whole line, so no column moves. */
export interface Wrapper {
  readonly head: string;
  readonly tail: string;
}

/** What `import.meta` becomes. */
export const IMPORT_META = '__calmjs_import_meta__';

export function importMetaDeclaration({ script }: ScriptModule): string {
  const url = "typeof document === 'object' ? document.baseURI : ''";
  const isUsed = script.analysis.supplied.some(({ name }) => name === 'import.meta');
  return isUsed ? `var ${IMPORT_META} = { url: ${url} }; ` : '';
}

/** An object that gives the id and the interop for the specifiers of these links. */
export function idTable(
  { links }: ScriptModule,
  { wires }: Wiring,
  isWanted: (link: Link) => boolean,
): string {
  const rows = links.flatMap((link, index) => {
    const value = quote([link.id, wires[index]?.interop ?? '']);
    return isWanted(link) ? [`[${quote(link.specifier)}]: ${value}`] : [];
  });
  return `{${[...new Set(rows)].join(', ')}}`;
}

/** The parameter of the inner function that hides `define`, and the argument for it. */
function defineGuard({ script }: ScriptModule): { parameter: string; argument: string } {
  if (!hidesDefine(script)) return { parameter: '', argument: '' };
  // Without its `amd`, it still serves the calls that come later.
  const withoutAmd = ', function () { return define.apply(this, arguments); }';
  return {
    parameter: 'define',
    argument: script.analysis.lateDefines.length > 0 ? withoutAmd : '',
  };
}

/** The inside of a factory. An inner function lets the code declare `module`, or return. */
function commonJsBody(module: ScriptModule): Wrapper {
  const { parameter, argument } = defineGuard(module);
  const call = `}).call(exports${argument});`;
  // The Python calmjs exported whatever `exports` held at the end.
  return module.script.analysis.freeNames.has('module')
    ? { head: `(function (${parameter}) {`, tail: call }
    : { head: `return (function (${parameter}) {`, tail: `;return exports; ${call}` };
}

function esBody(module: ScriptModule, preamble: EsPreamble, own: string, isRecord: boolean) {
  const { parameter, argument } = defineGuard(module);
  const [star, pause] = isRecord ? ['*', 'yield; '] : ['', ''];
  return {
    head:
      `var ${own} = ${own}runtime.esModule(require, ${own}exports); ` +
      `return (function${star} (${parameter}) { 'use strict'; ${preamble.binding}${pause}${preamble.loading}`,
    tail: `}).call(undefined${argument});`,
  };
}

/** Makes an AMD module of CommonJS or, with its preamble, of an ES module. */
export function wrapperOf(
  module: ScriptModule,
  wiring: Wiring,
  own: string,
  preamble: EsPreamble | undefined,
): Wrapper {
  const { id, script } = module;
  const { dependencies, group, hasOwnRequire } = wiring;
  const runtime = `${own}runtime`;
  const body = preamble ? esBody(module, preamble, own, !!group) : commonJsBody(module);
  const start = importMetaDeclaration(module) + body.head;
  // An ES module has neither name, but code that was written for a bundler may ask `module`.
  const asksModule =
    script.analysis.freeNames.has('module') && /\bmodule\.(hot|id|config|uri)\b/.test(script.code);
  const locals = preamble
    ? ['require', `${own}exports`, asksModule ? 'module' : `${own}module`]
    : AMD_LOCALS;
  const factory = `function (${[...locals, ...(hasOwnRequire ? [runtime] : [])].join(', ')}) {`;
  const ids = idTable(module, wiring, ({ timing }) => timing === 'perhaps');

  if (!group) {
    const list = [...AMD_LOCALS, ...(hasOwnRequire ? [RUNTIME_ID] : []), ...dependencies];
    const ownRequire = `require = ${runtime}.require(require, ${quote(id)}, ${ids}); `;
    return {
      head: `define(${quote(id)}, ${quote(list)}, ${factory} ${hasOwnRequire ? ownRequire : ''}${start}\n`,
      tail: `\n${body.tail} });\n`,
    };
  }
  const whole =
    group.length > 1 && group[0] === id
      ? defineCode(groupId(group), group.map(recordId), 'function (runtime) { return runtime; }')
      : '';
  const evaluated = `function (runtime) { return runtime.evaluate(${quote(id)}); }`;
  return {
    head:
      `define(${quote(recordId(id))}, ${quote(['require', RUNTIME_ID, ...dependencies])}, function (require, ${runtime}) { ` +
      `return ${runtime}.record(require, ${quote(id)}, ${!!preamble}, ${ids}, ${factory} ${start}\n`,
    tail: `\n${body.tail} }); });\n${whole}${defineCode(id, [groupId(group)], evaluated)}`,
  };
}
