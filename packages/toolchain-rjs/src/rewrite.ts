// The edits that a file needs inside, whatever its format.
import {
  AMD_LOCALS,
  type DefineCall,
  mapComments,
  type SuppliedName,
  URL_IMPORT,
} from '@calmjs/parse/internal';
import type MagicString from 'magic-string';
import { replaceName } from './es-module.js';
import { isInFactory, isWrapped, quote, type ScriptModule } from './module.js';
import { RUNTIME_ID } from './runtime.js';
import { hidesDefine } from './script.js';
import type { Wiring } from './wiring.js';
import { IMPORT_META, idTable } from './wrap.js';

// What webpack supplies to every module.
const SUPPLIED: Record<SuppliedName, string> = {
  NODE_ENV: '"production"',
  global: 'globalThis',
  __filename: '"/index.js"',
  __dirname: '"/"',
  'import.meta': IMPORT_META,
};

function supplyNames(edits: MagicString, { script }: ScriptModule): void {
  for (const { name, trail } of script.analysis.supplied) {
    const user = trail.up?.node;
    const isSet = user?.type === 'AssignmentExpression' && user.left === trail.node;
    // Libraries ask for __dirname to tell Node.js from a browser.
    const isProbe = name.startsWith('__') && user?.type === 'UnaryExpression';
    if (!isSet && !isProbe) replaceName(edits, trail, SUPPLIED[name]);
  }
}

/** Gives a `define` its name and its full list of dependencies. */
function completeDefine(edits: MagicString, module: ScriptModule, define: DefineCall): void {
  const { id, dependencies, factory, factoryFunction: body } = define;
  const inside = module.links.filter(
    ({ site, timing }) => timing !== 'callback' && isInFactory(site, define),
  );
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

function convertDynamicImports(
  edits: MagicString,
  module: ScriptModule,
  wiring: Wiring,
  own: string,
): void {
  const sites = module.script.analysis.imports.filter(
    ({ kind, unfollowed }) => kind === 'dynamic' && unfollowed !== 'native',
  );
  // An ES module may well have a `require` of its own.
  const loader = module.format === 'esm' ? `${own}.load` : 'require';
  for (const { owner, specifier } of new Map(sites.map((site) => [site.owner, site])).values()) {
    const ids = idTable(module, wiring, ({ site }) => site.owner === owner);
    const native = specifier === undefined ? `${URL_IMPORT}.test(name) ? import(name) : ` : '';
    edits.update(owner.start, owner.start + 'import'.length, 'Promise.resolve');
    edits.appendLeft(
      owner.end,
      `.then(function (name) { return ${native}new Promise(function (resolve, reject) { ` +
        `${loader}([${quote(RUNTIME_ID)}], function (runtime) { ` +
        `resolve(runtime.import(${loader}, ${quote(module.id)}, ${ids}, name)); }, reject); }); })`,
    );
  }
}

/** `own` starts every generated name. */
export function rewrite(edits: MagicString, module: ScriptModule, wiring: Wiring, own: string) {
  const { script, links, file, format, urls } = module;
  const { analysis } = script;
  for (const [index, { site, id }] of links.entries()) {
    if (site.specifier === undefined || site.kind === 'esm' || site.kind === 'dynamic') continue;
    if (id !== site.specifier) edits.update(site.node.start, site.node.end, quote(id));
    if (site.kind === 'commonjs' && wiring.wires[index]?.choosesExports) {
      edits.appendLeft(site.owner.end, '["module.exports"]');
    }
  }
  for (const { start, end } of analysis.urls.map(({ node }) => node)) {
    const url = urls.get(start);
    if (url) edits.update(start, end, url);
  }
  for (const { start, end } of analysis.computedUrls) {
    edits.appendLeft(start, `(${urls.get(start)})(`).prependRight(end, ')');
  }
  supplyNames(edits, module);
  if (isWrapped(module) && hidesDefine(script)) {
    for (const { start, end } of analysis.globalDefines) edits.update(start, end, 'define');
  }
  convertDynamicImports(edits, module, wiring, own);
  if (format === 'amd')
    for (const define of analysis.defines) completeDefine(edits, module, define);
  for (const { start, text } of mapComments(script.code, file)) {
    edits.remove(start, start + text.length);
  }
}
