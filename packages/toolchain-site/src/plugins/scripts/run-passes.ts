import type { Compiled } from '@calmjs/core';
import { SCRIPT } from '@calmjs/core/internal/resolve';
import { NESTING_LIMITS, refuseDeepScript } from '@calmjs/parse/internal';
import type { RsbuildPlugin } from '@rsbuild/core';
import MagicString from 'magic-string';
import { jsxLibraryOf } from '../../site/jsx-libraries.js';
import { componentPattern, languageOf } from '../../site/language.js';
import type { Site, SourceFile } from '../../site/site.js';
import { compileAs, loaderFor, onlyWhere, ownRequest, type Transform } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { AS_CODE } from '../vite/queries.js';
import { depthGuard, unlessTooDeep } from './depth-limit.js';
import { warnOfEntryGlobals } from './globals.js';
import { inStrictMode, MAY_BE_OLDER_SCRIPT } from './module-kind.js';
import type { ScriptPass } from './pass.js';

export const IN_NPM = /[\\/]node_modules[\\/]/;

const JSX = /\.[jt]sx$/;

function isWanted({ sign, mayApply }: ScriptPass, source: SourceFile): boolean {
  const hasSign = sign === 'jsx' ? JSX.test(source.file) : sign.test(source.text);
  return hasSign && (mayApply?.(source) ?? true);
}

/** Matches every script without JSX that the loader could change, warn of or refuse. */
export function signOfWork(passes: readonly ScriptPass[]): RegExp {
  // It may have a byte-order mark, or another encoding.
  const beyondAscii = /[^\0-\x7f]/;
  const mayBeTooDeep = new RegExp(`^[^]{${NESTING_LIMITS.brackets}}`);
  const ofPasses = passes.flatMap(({ sign }) => (sign === 'jsx' ? [] : sign));
  const signs = [mayBeTooDeep, MAY_BE_OLDER_SCRIPT, beyondAscii, ...ofPasses];
  return new RegExp([...new Set(signs.map(({ source }) => source))].join('|'));
}

export async function runPasses(
  source: SourceFile,
  passes: readonly ScriptPass[],
): Promise<string> {
  const wanted = passes.filter((pass) => isWanted(pass, source));
  if (wanted.length === 0) return source.text;
  const { parseScript } = await import('./parse.js');
  const parsed = unlessTooDeep(source, () => parseScript(source.text, source.extension));
  if (!parsed) return source.text;
  const script = { ...source, ...parsed, edits: new MagicString(source.text) };
  for (const pass of wanted) await pass.apply(script);
  return script.edits.toString();
}

async function compileComponent(source: SourceFile): Promise<Compiled> {
  const { site, file } = source;
  const { code, map, css } = await compileAs(languageOf(site.languages, file), source);
  // The CSS rule takes the file for a stylesheet, and asks the language for its styles.
  const name = ownRequest(file);
  return { code: css ? `${code}\nimport ${JSON.stringify(`${name}.css!=!${name}`)};` : code, map };
}

/** The loaders of every script and component but npm's scripts, which Rspack takes as they are. */
export function pluginScripts(site: Site, passes: readonly ScriptPass[]): RsbuildPlugin {
  const script: Transform = async (source) => {
    const { file } = source;
    refuseDeepScript(source.text, file);
    warnOfEntryGlobals(source);
    const text = await runPasses({ ...source, text: inStrictMode(source) }, passes);
    const library = JSX.test(file) && jsxLibraryOf(site.jsx, file, text);
    const language = site.languages.find((item) => item.hasJsx && item.package === library);
    return compileAs(language, { ...source, text });
  };
  const component: Transform = async (source) => ({ code: await runPasses(source, passes) });
  const scriptLoader = loaderFor(site, 'script', script);
  const isCompiledByUs = componentPattern(site.languages.filter(({ compile }) => compile));
  const vendored = site.scripts.vendored.flatMap((item) =>
    item.isFolder ? [] : site.links.place(item.path),
  );
  const isOurs = { or: [{ not: IN_NPM }, JSX, ...vendored] };

  return rulesPlugin('scripts', () => [
    // As in Node.js, which decides what a default import of CommonJS is.
    { ...AS_CODE, test: /\.mts$/, type: 'javascript/esm' },
    {
      ...AS_CODE,
      test: /\.(ts|[jt]sx)$/,
      descriptionData: { type: 'module' },
      type: 'javascript/esm',
    },
    // `npm init` writes this type, and its user does not mean to forbid `import`.
    { ...AS_CODE, test: /\.js$/, descriptionData: { type: 'commonjs' }, type: 'javascript/auto' },
    // No loader has looked at their `new URL()`, and Rspack would search the whole folder.
    { test: SCRIPT, exclude: isOurs, parser: { dynamicUrl: false } },
    { ...AS_CODE, test: SCRIPT, exclude: isOurs, rules: [depthGuard(site)] },
    { ...AS_CODE, test: JSX, use: [scriptLoader] },
    {
      ...AS_CODE,
      test: SCRIPT,
      include: isOurs,
      exclude: JSX,
      use: [onlyWhere(signOfWork(passes), scriptLoader)],
    },
    {
      ...AS_CODE,
      test: /\.json$/,
      exclude: IN_NPM,
      use: [loaderFor(site, 'json', ({ text }) => ({ code: text }))],
    },
    {
      ...AS_CODE,
      test: isCompiledByUs,
      type: 'javascript/esm',
      use: [loaderFor(site, 'compiled', component), loaderFor(site, 'component', compileComponent)],
    },
  ]);
}
