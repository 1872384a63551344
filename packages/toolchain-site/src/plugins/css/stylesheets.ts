import { CalmjsError, type Compiled } from '@calmjs/core';
import { errorMessage, pointAt } from '@calmjs/core/internal/base';
import { readText, readTextSilently, splitLines } from '@calmjs/core/internal/files';
import { applyEdits, refuseDeepStylesheet } from '@calmjs/parse/internal';
import type { RsbuildPlugin } from '@rsbuild/core';
import MagicString from 'magic-string';
import type { CssSyntaxError } from 'postcss';
import { languageOf, stylesheetPattern } from '../../site/language.js';
import type { Site, SourceFile } from '../../site/site.js';
import { compileAs, type InputMap, loaderFor, type Transform } from '../loader.js';
import { placeImports } from './at-imports.js';
import { hideUrlImports } from './inline.js';
import { type CssOutput, printStylesheet, takeOverCssOutput } from './minify.js';
import { refuseAbsentClasses } from './modules.js';
import { findTarget, leaveServerUrls, originAmong, rewriteReferences } from './references.js';

/** After an unclosed block or a lost semicolon, Rspack would drop rules without a word. */
async function checkSyntax(css: string, file: string): Promise<void> {
  const { default: parse } = await import('postcss/lib/parse');
  try {
    parse(css, { map: false });
  } catch (cause) {
    const { reason = errorMessage(cause), line = 1, column = 1 } = cause as Partial<CssSyntaxError>;
    throw new CalmjsError(
      `${file}:${line}: ${reason}\n${pointAt(splitLines(css)[line - 1] ?? '', column - 1)}`,
      { cause },
    );
  }
}

/** Compiles a stylesheet, or a component's style block, from the language of its `extension`. */
export async function preprocess(source: SourceFile): Promise<Compiled> {
  const { site, file, text, extension } = source;
  refuseDeepStylesheet(text, file);
  const language = languageOf(site.knownLanguages, extension);
  if (!language) {
    if (!site.scripts.paths.isThirdParty(file)) await checkSyntax(text, file);
    return { code: text };
  }
  if (!site.languages.includes(language)) {
    throw new CalmjsError(`${file} is written in ${language.name}, which is not switched on`, {
      hint: `Declare ${language.package} in package.json.`,
    });
  }
  return compileAs(language, source);
}

/** A block of a component, moved down to the lines that it has in its file. */
export const atItsLines = (block: string, whole: string): string =>
  whole.slice(0, Math.max(0, whole.indexOf(block))).replace(/[^\n]/g, '') + block;

async function toCss(source: SourceFile): Promise<Compiled> {
  const { site, file, text, texts, loader } = source;
  const language = languageOf(site.languages, file);
  if (language?.family !== 'script') return preprocess(source);
  if (language.compile) return { code: (await compileAs(language, source)).css ?? '' };
  // The language's own loader has cut the block out.
  const block = atItsLines(text, readText(file));
  texts.set(file, block);
  const lang = new URLSearchParams(loader.resourceQuery).get('lang') ?? 'css';
  return preprocess({ ...source, text: block, extension: `.${lang}` });
}

/** Runs first on every stylesheet: its own language, then those of all CSS, then the references. */
const compileStylesheet: Transform = async (source) => {
  const plain = await toCss(source);
  let css = plain.code;
  for (const language of source.site.languages) {
    if (language.family === 'style' && !language.extensions)
      css = (await compileAs(language, { ...source, text: css })).code;
  }
  await refuseAbsentClasses(css, source);
  const edits = await rewriteReferences(css, source, (reference) =>
    findTarget(reference, css, source),
  );
  const code = edits.toString();
  // A language of all CSS, such as Tailwind, gives no map.
  if (css !== source.text) return { code, map: css === plain.code ? plain.map : undefined };
  const { sourceMap, resourcePath } = source.loader;
  if (!sourceMap || !edits.hasChanged()) return { code };
  // The map shows the references as they were written, since the new ones say where the environment is.
  const map = edits.generateMap({ hires: 'boundary', includeContent: true });
  return { code, map: { ...map, sources: [resourcePath] } };
};

/** Rules that a browser would ignore, or take for something else. */
const TAILWIND_RULES = /^(tailwind|apply|utility|custom-variant|theme)$/;

async function refuseTailwindRules({ site, file, text }: SourceFile): Promise<void> {
  if (/@(tailwind|apply|utility|custom-variant|theme)/.test(text)) {
    const { default: parse } = await import('postcss/lib/parse');
    const refused = site.scripts.paths.isInstalled(file) ? /^tailwind$/ : TAILWIND_RULES;
    parse(text, { map: false }).walkAtRules(refused, ({ name }) => {
      const line = originAmong(`@${name}`, new Map([[file, readTextSilently(file)]]))?.line ?? 1;
      throw new CalmjsError(
        `${file}:${line}: @${name} is a rule of Tailwind, and nothing compiled it`,
        {
          hint: 'Declare "tailwindcss": "^4" in package.json. Tailwind 3 needs a postcss.config.mjs.',
        },
      );
    });
  }
}

/** Runs last, after PostCSS, which is how Tailwind 3 is compiled. */
async function finishStylesheet(source: SourceFile, inputMap: InputMap, output: CssOutput) {
  await refuseTailwindRules(source);
  const printed = await printStylesheet(source, inputMap, output);
  const edits = new MagicString(printed.code);
  placeImports(edits, source);
  hideUrlImports(edits, source);
  leaveServerUrls(edits);
  const { code, map } = applyEdits(edits, printed, source.file, printed.map !== '');
  return { code, map: map ? JSON.parse(map) : undefined };
}

export const pluginCss = (site: Site): RsbuildPlugin => ({
  name: 'calmjs:css',
  setup(api) {
    api.modifyBundlerChain((chain, utils) => {
      const { RULE, ONE_OF, USE } = utils.CHAIN_ID;
      const output = takeOverCssOutput(chain, utils);
      const styles = chain.module.rule(RULE.CSS).test(stylesheetPattern(site.knownLanguages));
      const first = loaderFor(site, 'stylesheet', compileStylesheet);
      const last = loaderFor(site, 'finish', (source, map) =>
        finishStylesheet(source, map, output),
      );
      for (const rule of [styles.oneOf(ONE_OF.CSS_MAIN), styles.oneOf(ONE_OF.CSS_INLINE)]) {
        const next = rule.uses.has(USE.LIGHTNINGCSS) ? USE.LIGHTNINGCSS : USE.POSTCSS;
        rule.use('calmjs-finish').before(next).merge(last);
        rule.use('calmjs-stylesheet').merge(first);
      }
      chain.module.rule('css-data').mimetype('text/css').dependency('css-import').type('css');
      // An @import that the server answers has to stay at the top of the joined stylesheet.
      chain
        .plugin('server-imports')
        .use(utils.rspack.ExternalsPlugin, ['css-import', /^\/[^!]*\.css([?#]|$)/]);
    });
  },
});
