import path from 'node:path';
import { CalmjsError, type Compiled } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import { isFile, isInside, readText, statOf, toPosix } from '@calmjs/core/internal/files';
import { signatureOf } from '@calmjs/core/internal/watch';
import ignore from 'ignore';
import { originAmong } from '../plugins/css/references.js';
import type { SiteLanguage, SourceFile } from '../site/language.js';
import { requireNpm, resolveNpm } from '../site/require-npm.js';
import type { Site } from '../site/site.js';
import { listTemplates, templateRoots } from '../site/templates.js';
import { TEST_FILE } from '../site/test-files.js';

/** What an `@source` rule says. */
type Pattern = { readonly base: string; readonly pattern: string; readonly negated?: boolean };

interface Compiler {
  readonly sources: readonly Pattern[];
  /** What `source(...)` on the import says. */
  readonly root: 'none' | Pattern | null;
  readonly features: number;
  build(candidates: readonly string[]): string;
}

interface TailwindNode {
  compile(css: string, options: object): Promise<Compiler>;
  readonly Features: { readonly Utilities: number };
}

interface Scanner {
  scan(): string[];
  scanFiles(files: readonly { content: string; extension: string }[]): string[];
  readonly files: readonly string[];
  readonly globs: readonly Pattern[];
}

const NAME = 'Tailwind';
const MAY_USE_TAILWIND =
  /@(import|reference|tailwind|apply|utility|theme|variant|custom-variant|plugin|config|source)\b|\btheme\(|--(spacing|alpha)\(/;

function openScanner(site: Site, sources: readonly Pattern[]): Scanner {
  type Oxide = { Scanner: new (options: object) => Scanner };
  const { Scanner } = requireNpm(site, '@tailwindcss/oxide') as Oxide;
  return new Scanner({ sources: sources.map((item) => ({ negated: false, ...item })) });
}

function readLeniently(file: string): string {
  try {
    return readText(file, () => {});
  } catch {
    // A binary file among the templates.
    return '';
  }
}

const isExcluded = (file: string, sources: readonly Pattern[]): boolean =>
  sources.some(({ base, pattern, negated }) => {
    const [start = '', ...rest] = toPosix(path.resolve(base, pattern)).split(/\/(?=[^/]*[*{])/);
    if (!negated || !isInside(path.normalize(start), file)) return false;
    const glob = ignore().add(`/${rest.join('/')}`);
    return rest.length === 0 || glob.ignores(toPosix(path.relative(start, file)));
  });

/** The class names of each file, with the signature that it had. Every edit under `dev` asks for all. */
const scanned = new Map<string, readonly [signature: string, candidates: string[]]>();

function candidatesIn(site: Site, file: string): string[] {
  const [signature, known] = [signatureOf(file), scanned.get(file)];
  if (known?.[0] === signature) return known[1];
  const input = { content: readLeniently(file), extension: path.extname(file).slice(1) };
  const candidates = isFile(file) ? openScanner(site, []).scanFiles([input]) : [];
  scanned.set(file, [signature, candidates]);
  return candidates;
}

function candidatesFor({ root, sources }: Compiler, { site, state, loader }: SourceFile): string[] {
  const usual = [
    ...new Set([...templateRoots(site.graph, site.root), ...(site.templateFolders ?? [])]),
  ];
  const others = usual.filter((folder) => folder !== site.root);
  const roots =
    root === 'none' ? [] : root ? [path.resolve(root.base, root.pattern), ...others] : usual;
  const files = listTemplates(roots, site.outDir).filter((file) => !site.builtFiles?.has(file));
  state.searches.push({ query: roots, files });
  const found = files.flatMap((file) =>
    TEST_FILE.test(file) || isExcluded(file, sources) ? [] : candidatesIn(site, file),
  );
  if (sources.every(({ negated }) => negated)) return [...new Set(found)];

  const scanner = openScanner(site, sources);
  const named = scanner.scan();
  state.searches.push({ language: NAME, query: sources, files: scanner.files });
  // Not all of the project, with its environment.
  for (const { base } of scanner.globs)
    if (!isInside(base, site.root)) loader.addContextDependency(base);
  return [...new Set([...found, ...named])];
}

function explain(cause: unknown, { file, texts }: SourceFile): unknown {
  if (isUserError(cause)) return cause;
  const message = errorMessage(cause);
  const subject = /[`']([^`']+)[`']/.exec(message)?.[1];
  const origin = subject ? originAmong(subject, texts) : undefined;
  const place = origin ? `${origin.file}:${origin.line}` : file;
  return new CalmjsError(`${place}: ${message}`, { cause });
}

async function compile(source: SourceFile): Promise<Compiled> {
  const { site, file, text, texts, loader } = source;
  const isVersion4 = site.dependencies.required.has('@tailwindcss/node');
  if (!isVersion4 || !MAY_USE_TAILWIND.test(text)) return { code: text };
  const tailwind = source.requireNpm('@tailwindcss/node') as TailwindNode;
  try {
    const compiler = await tailwind.compile(text, {
      base: path.dirname(file),
      shouldRewriteUrls: true,
      onDependency: (read: string) => statOf(read) && loader.addDependency(site.links.place(read)),
      async customCssResolver(request: string, base: string) {
        const target = source.findStylesheet(request, base);
        if (target) source.readText(target);
        return target;
      },
      // A plugin is in the site's own install, which is not above the stylesheet.
      customJsResolver: async (request: string) =>
        request.startsWith('.') ? undefined : resolveNpm(site, request),
    });
    // Where it would only take in imports, Rspack does that, and shares the files between pages.
    const usesMore = (css: string): boolean => MAY_USE_TAILWIND.test(css.replaceAll('@import', ''));
    if (![text, ...texts.values()].some(usesMore)) return { code: text };
    const hasUtilities = (compiler.features & tailwind.Features.Utilities) !== 0;
    // Its result depends on which templates there are, and Rspack's cache cannot know that.
    if (hasUtilities) loader.cacheable(false);
    return { code: compiler.build(hasUtilities ? candidatesFor(compiler, source) : []) };
  } catch (error) {
    throw explain(error, source);
  }
}

export const tailwind: SiteLanguage = {
  name: NAME,
  family: 'style',
  package: 'tailwindcss',
  /** They are released together, and the compiler should be that of the declared version. */
  async adapters(declared): Promise<Record<string, string>> {
    const { default: semver } = await import('semver');
    const range = semver.validRange(declared) ? declared : '^4.0.0';
    // Tailwind 3 is a PostCSS plugin.
    if (!semver.intersects(range, '>=4.0.0')) return {};
    return { '@tailwindcss/node': range, '@tailwindcss/oxide': range };
  },
  compile,
  search: (site, query) => openScanner(site, query as Pattern[]).files,
};
