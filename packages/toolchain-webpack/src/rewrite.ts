// The edits that make webpack read a file as Node.js or a browser would.
import type { Node } from '@calmjs/parse';
import {
  type ImportSite,
  type ModuleAnalysis,
  namesFile,
  type ParsedModule,
  patternOf,
} from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { requestFor } from './questions.js';
import { defineFromCode, LATE_DEFINE_CODE, requireFromCode } from './runtime.js';
import type { StarLists } from './star-conflicts.js';

const NOT_A_LITERAL = String.raw`(?!\(\s*(?:'[^'\\\n]*'|"[^"\\\n]*")\s*\))`;
// A dependency list that is a name, or has something in it other than strings.
const COMPUTED_LIST = String.raw`\(\s*(?:(?:'[^'\n]*'|"[^"\n]*")\s*,\s*)?(?:[\w$.]+\s*,|(?=\[)[^\]]*?(?:[+\x60]|[[,]\s*[\w$]))`;
/** Each pattern with a word that it needs: looking for that is many times faster. */
const suspects = (patterns: Record<string, readonly string[]>) =>
  Object.entries(patterns).map(([word, list]) => ({ word, pattern: new RegExp(list.join('|')) }));

const IN_ANY_FILE = suspects({
  import: [
    String.raw`\bimport\s*(?=[(/])${NOT_A_LITERAL}`,
    String.raw`\bimport\s*\(\s*['"](?:/|\w+:)`,
    String.raw`\bimport\.meta\.url\b`,
  ],
  '.define': [String.raw`\b(?:root|window|self|global|globalThis)\.define\s*\(`],
});
const IN_OWN_FILE = [
  ...IN_ANY_FILE,
  ...suspects({
    require: [String.raw`\brequire\b${NOT_A_LITERAL}`],
    define: [String.raw`\bdefine\s*(?:${COMPUTED_LIST}|\(\s*['"\x60])`, String.raw`\.define\s*\(`],
  }),
];

/** False for most files, which then need not be parsed. */
export const mayNeedRewriting = (code: string, isOwn: boolean): boolean =>
  (isOwn ? IN_OWN_FILE : IN_ANY_FILE).some(
    ({ word, pattern }) => code.includes(word) && pattern.test(code),
  );

const IGNORED = '/* webpackIgnore: true */ ';

// With this in front of its base, an engine takes a `new URL()` for any other call.
const PLAIN_BASE = ", '' + import.meta.url";

const isComputed = ({ specifier, unfollowed }: ImportSite): boolean =>
  specifier === undefined && !unfollowed;

/** The first computed name that only the table of exported modules can answer. */
export function firstLookUp({ imports, requireValues }: ModuleAnalysis): Node | undefined {
  const site = imports.find(
    (item) => isComputed(item) && !/^\./.test(patternOf(item.node)[0] ?? ''),
  );
  return site?.node ?? requireValues[0];
}

function rewriteImports(edits: MagicString, { imports }: ModuleAnalysis): void {
  const dynamic = imports.filter(({ kind }) => kind === 'dynamic');
  for (const site of new Map(dynamic.map((item) => [item.owner, item])).values()) {
    const { owner } = site;
    if (owner.type !== 'ImportExpression') continue;
    const isMarked = edits.original.slice(owner.start, owner.end).includes('webpackIgnore');
    if (site.unfollowed === 'native' && !isMarked) edits.appendLeft(owner.source.start, IGNORED);
    if (!isComputed(site)) continue;
    const finder = requestFor({ ask: 'import', texts: patternOf(site.node) });
    edits.update(owner.start, owner.start + 'import'.length, 'Promise.resolve');
    edits.appendLeft(
      owner.end,
      `.then((name) => import(${finder}).then(({ load }) => load(name)))`,
    );
  }
}

function rewriteUrls(edits: MagicString, { analysis, program }: ParsedModule): void {
  for (const { specifier, node } of analysis.urls) {
    if (!namesFile(specifier)) edits.appendLeft(node.end, PLAIN_BASE);
    else edits.update(node.start, node.end, requestFor({ ask: 'url', specifier }));
  }
  const isCommonJs = !analysis.isEsm && analysis.freeNames.size > 0;
  for (const [index, node] of analysis.computedUrls.entries()) {
    const request = requestFor({ ask: 'urls', texts: patternOf(node) });
    const finder = isCommonJs ? `require(${request})` : `__calmjs_urls_${index}__`;
    if (!isCommonJs)
      edits.appendLeft(program.body[0]?.start ?? 0, `import ${finder} from ${request}; `);
    edits.appendLeft(node.start, `${finder}(`).prependRight(node.end, `)${PLAIN_BASE}`);
  }
}

function rewriteRequires(edits: MagicString, analysis: ModuleAnalysis, name: string): void {
  const { imports, defines, lateDefines, globalDefines } = analysis;
  const late = new Set<Node>(lateDefines.map(({ call }) => call));
  const computed = imports.filter((site) => isComputed(site) && !late.has(site.owner));
  for (const { owner, kind, node } of new Map(
    computed.map((site) => [site.owner, site]),
  ).values()) {
    if (owner.type !== 'CallExpression') continue;
    const { start, end } = owner.callee;
    const list = defines.find(({ call }) => call === owner)?.dependencies;
    const texts = kind === 'commonjs' ? patternOf(node) : [];
    if (list) {
      const opening = `define(function (_, exports, module) { return ${defineFromCode(name)}(module, `;
      edits.update(start, list.start, opening);
      edits.appendLeft(owner.end, '; })');
    } else if (texts[0]?.includes('/')) {
      edits.update(start, end, `require(${requestFor({ ask: 'require', texts })})`);
    } else edits.update(start, end, requireFromCode(name));
  }
  for (const { start, end } of analysis.requireValues) {
    edits.update(start, end, requireFromCode(name));
  }
  // webpack follows only a free `require`, so a UMD factory's parameter has to make way.
  for (const { end } of analysis.indirectRequires) edits.appendLeft(end, '$amd');
  // webpack would take these for the file's own definition.
  for (const { callee } of lateDefines.map(({ call }) => call)) {
    if (!globalDefines.includes(callee)) edits.update(callee.start, callee.end, LATE_DEFINE_CODE);
  }
}

/** webpack knows `define` only as a free name. A UMD file has its CommonJS branch to fall back on. */
function rewriteGlobalDefines(edits: MagicString, analysis: ModuleAnalysis): void {
  const { defines, lateDefines, globalDefines } = analysis;
  const isAmd = defines.some(({ call }) => globalDefines.includes(call.callee));
  for (const node of isAmd ? globalDefines : []) {
    const isLate = lateDefines.some(({ call }) => call.callee === node);
    if (!isLate) edits.update(node.start, node.end, 'define');
  }
}

/** `name` is what a relative name is looked up from at run time; only the user's own files have one. */
export function rewrite(
  parsed: ParsedModule,
  name: string | undefined,
  stars: StarLists,
): MagicString {
  const { code, analysis, program } = parsed;
  const edits = new MagicString(code);
  rewriteImports(edits, analysis);
  rewriteUrls(edits, parsed);
  rewriteGlobalDefines(edits, analysis);
  if (name !== undefined) rewriteRequires(edits, analysis, name);
  for (const node of program.body) {
    if (node.type !== 'ExportAllDeclaration' || node.exported) continue;
    const [, names] = stars.find(([specifier]) => specifier === node.source.value) ?? [];
    const list = names?.map((item) => JSON.stringify(item)).join(', ');
    if (names) edits.update(node.start, node.source.start, `export { ${list} } from `);
  }
  return edits;
}
