import { applyEdits, INTERNAL_PREFIX, literalText, type Transformed } from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { convertEsModule } from './es-module.js';
import { defineCode, isWrapped, type ReadyModule, type ScriptModule } from './module.js';
import { rewrite } from './rewrite.js';
import type { Wiring } from './wiring.js';
import { importMetaDeclaration, type Wrapper, wrapperOf } from './wrap.js';

export interface RenderSettings {
  readonly sourceMap: boolean;
  readonly indent: boolean;
}

/** A module's file in the build directory. `map` describes it from `mapLine` (from 0) on. */
export interface Rendered extends Transformed {
  readonly mapLine: number;
}

const aliasCode = (alias: string, id: string): string =>
  defineCode(alias, [id], 'function (value) { return value; }');

function passThroughWrapper(module: ScriptModule): Wrapper {
  const { id, script, format } = module;
  const meta = importMetaDeclaration(module);
  // The semicolon keeps a leading "use strict" from reaching the whole artifact.
  if (format === 'global') {
    return { head: `;${meta}\n`, tail: `\n;${defineCode(id, [], 'function () {}')}` };
  }
  const names = script.analysis.defines.map((define) => (define.id ? literalText(define.id) : id));
  const other = names.includes(id) ? undefined : names.findLast((name) => name !== undefined);
  const alias = other ? aliasCode(id, other) : '';
  // Two files' `const` would clash, and an imported file's names should not become globals.
  return script.isTranspiled || meta || script.isLexical || id.startsWith(INTERNAL_PREFIX)
    ? { head: `;${meta}(function () {\n`, tail: `\n}).call(this);\n${alias}` }
    : { head: ';\n', tail: `\n;${alias}` };
}

/** A line inside a template or a continued string is data, so such a file is left as it is. */
function indented(code: string): string {
  return /`|\\[\r\n]/.test(code) ? code : code.replace(/(^|\n)(?=[^\r\n])/g, '$1    ');
}

/** What generated names start with: something that the code does not have. */
function freePrefix(code: string): string {
  let prefix = '$m';
  while (code.includes(prefix)) prefix += '$';
  return prefix;
}

export function renderReady({ id, code, aliases }: ReadyModule): Rendered {
  const others = [...aliases].map((alias) => aliasCode(alias, id));
  return { code: code + others.join(''), map: '', mapLine: 0 };
}

export function renderScript(
  module: ScriptModule,
  wiring: Wiring,
  { sourceMap, indent }: RenderSettings,
): Rendered {
  const { script, format, file } = module;
  const definedInside = format === 'amd' ? script.analysis.defines : [];
  const aliases = [...module.aliases]
    .filter((alias) => !definedInside.some(({ id }) => literalText(id) === alias))
    .map((alias) => aliasCode(alias, module.id))
    .join('');
  const own = freePrefix(script.code);
  const edits = new MagicString(script.code);
  rewrite(edits, module, wiring, own);
  const preamble = format === 'esm' ? convertEsModule(edits, module, wiring, own) : undefined;
  const { code, map } = applyEdits(edits, script, file, sourceMap);
  const wraps: boolean = isWrapped(module);
  const { head, tail } = wraps
    ? wrapperOf(module, wiring, own, preamble)
    : passThroughWrapper(module);
  const body = wraps && indent && !sourceMap ? indented(code.trimEnd()) : code.trimEnd();
  return { code: head + body + tail + aliases, map, mapLine: 1 };
}
