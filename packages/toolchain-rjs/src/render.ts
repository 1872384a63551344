import {
  AMD_LOCALS,
  applyEdits,
  chainMaps,
  type DefineCall,
  esmToCommonJs,
  INTERNAL_PREFIX,
  literalText,
  type Transformed,
} from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import {
  type AmdModule,
  defineCode,
  isInFactory,
  isScriptModule,
  quote,
  type ScriptModule,
} from './module.js';
import { commonJsWrapper, importMetaDeclaration, type Wrapper } from './wrap.js';

export interface RenderSettings {
  readonly sourceMap: boolean;
  readonly indent: boolean;
}

/** A module's file in the build directory. `map` describes it from `mapLine` (from 0) on. */
export interface Rendered extends Transformed {
  readonly mapLine: number;
}

// RequireJS would take a name that ends in .js for a URL.
const WITHOUT_EXTENSION =
  ".then(function (name) { return require.specified && require.specified(name) ? name : name.replace(/\\.js$/, ''); })";

const LOAD_ASYNC =
  '.then(function (name) { return new Promise(function (resolve, reject) { require([name], function (value) {' +
  ' resolve(value && value.__esModule ? value : Object.assign({}, value, { default: value })); }, reject); }); })';

/** Gives a `define` its name and its full list of dependencies. */
function completeDefine(edits: MagicString, module: ScriptModule, define: DefineCall): void {
  const { id, dependencies, factory, factoryFunction: body } = define;
  const inside = module.links.filter(({ site, isEager }) => isEager && isInFactory(site, define));
  const required = [...new Set(inside.map((link) => link.id))];
  const name = id || module.staysAnonymous ? '' : `${quote(module.id)}, `;
  if (dependencies) {
    edits.prependRight(dependencies.start, name);
    if (dependencies.type !== 'ArrayExpression' || required.length === 0) return;
    const last = dependencies.elements.at(-1);
    edits.appendLeft(
      last?.end ?? dependencies.start + 1,
      `${last ? ', ' : ''}${required.map(quote).join(', ')}`,
    );
  } else {
    // RequireJS hands `exports` and `module` only to a factory that has parameters for them.
    const count = body?.params.length ?? 0;
    const locals = count > 1 ? AMD_LOCALS : AMD_LOCALS.slice(0, count);
    const list = body ? `${quote([...locals, ...required])}, ` : '';
    edits.appendLeft(factory.start, name + list);
  }
}

function rewrite(module: ScriptModule, sourceMap: boolean): Transformed {
  const { script, links, file, format } = module;
  const { imports, defines, isEsm } = script.analysis;
  const edits = new MagicString(script.code);
  for (const { site, id } of links) {
    if (id !== site.specifier) edits.update(site.node.start, site.node.end, quote(id));
  }
  for (const owner of new Set(
    imports.filter(({ kind }) => kind === 'dynamic').map((site) => site.owner),
  )) {
    edits.update(owner.start, owner.start + 'import'.length, 'Promise.resolve');
    const isComputed = imports.some((site) => site.owner === owner && site.specifier === undefined);
    edits.appendLeft(owner.end, (isComputed ? WITHOUT_EXTENSION : '') + LOAD_ASYNC);
  }
  if (format === 'amd') for (const define of defines) completeDefine(edits, module, define);
  const edited = applyEdits(edits, script, file, sourceMap);
  if (!isEsm) return edited;
  const { code, map } = esmToCommonJs(edited.code, file, sourceMap);
  return { code, map: sourceMap ? chainMaps([edited.map, map]) : '' };
}

const aliasCode = (alias: string, id: string): string =>
  defineCode(alias, [id], 'function (value) { return value; }');

function passThroughWrapper({ id, script, format }: ScriptModule): Wrapper {
  const meta = importMetaDeclaration(script.code);
  // The semicolon keeps a leading "use strict" from reaching the whole artifact.
  if (format === 'global') {
    return { head: `;${meta}\n`, tail: `\n;${defineCode(id, [], 'function () {}')}` };
  }
  const names = script.analysis.defines.map((define) => (define.id ? literalText(define.id) : id));
  const other = names.includes(id) ? undefined : names.findLast((name) => name !== undefined);
  const alias = other ? aliasCode(id, other) : '';
  // Neither the helpers that lowering adds nor an imported file's names should become globals.
  return script.isLowered || id.startsWith(INTERNAL_PREFIX)
    ? { head: `;${meta}(function () {\n`, tail: `\n}).call(this);\n${alias}` }
    : { head: ';\n', tail: `\n;${alias}` };
}

/** A line inside a template or a continued string is data, so such a file is left as it is. */
function indented(code: string): string {
  return /`|\\[\r\n]/.test(code) ? code : code.replace(/(^|\n)(?=[^\r\n])/g, '$1    ');
}

export function render(
  module: AmdModule,
  cycle: readonly string[],
  settings: RenderSettings,
): Rendered {
  const definedInside =
    isScriptModule(module) && module.format === 'amd' ? module.script.analysis.defines : [];
  const aliases = [...module.aliases]
    .filter((alias) => !definedInside.some(({ id }) => literalText(id) === alias))
    .map((alias) => aliasCode(alias, module.id))
    .join('');
  if (!isScriptModule(module)) return { code: module.code + aliases, map: '', mapLine: 0 };
  const isWrapped = module.format === 'wrapped';
  const { code, map } = rewrite(module, settings.sourceMap);
  const { head, tail } = isWrapped ? commonJsWrapper(module, cycle) : passThroughWrapper(module);
  // A file's pointer to its own source map would be taken for the artifact's.
  const body = code.trimEnd().replace(/\n\/\/[#@] sourceMappingURL=[^\s'"`]*$/, '');
  const shown = isWrapped && settings.indent && !settings.sourceMap ? indented(body) : body;
  return { code: head + shown + tail + aliases, map, mapLine: 1 };
}
