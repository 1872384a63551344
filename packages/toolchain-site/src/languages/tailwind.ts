import path from 'node:path';
import { CalmjsError, type Compiled } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import { isFile, isInside, readTextSilently, statOf, toPosix } from '@calmjs/core/internal/files';
import { signatureOf } from '@calmjs/core/internal/watch';
import ignore from 'ignore';
import { originAmong } from '../plugins/css/references.js';
import { linkTo } from '../site/create-links.js';
import { requireNpm, resolveNpm } from '../site/require-npm.js';
import type { Site, SiteLanguage, SourceFile } from '../site/site.js';
import { listTemplates, templateRoots } from '../site/templates.js';
import { TEST_FILE } from '../site/test-files.js';

/** What an `@source` rule says. */
type Pattern = { readonly base: string; readonly pattern: string; readonly negated?: boolean };

interface Compiler {
  /** Tailwind 4.0 has none. */
  readonly sources?: readonly Pattern[];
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
    return readTextSilently(file);
  } catch {
    // A binary file among the templates.
    return '';
  }
}

/** Whether an `@source not` rule covers the file. */
function excludes({ base, pattern, negated }: Pattern, file: string): boolean {
  if (!negated) return false;
  // The folder ends before the first part that has a wildcard.
  const [folder = '', ...wildcards] = toPosix(path.resolve(base, pattern)).split(/\/(?=[^/]*[*{])/);
  if (!isInside(path.normalize(folder), file)) return false;
  if (wildcards.length === 0) return true;
  const glob = ignore().add(`/${wildcards.join('/')}`);
  return glob.ignores(toPosix(path.relative(folder, file)));
}

/** Under `dev`, every edit asks for the class names of all files, so they are kept until a file changes. */
const scanned = new Map<string, { readonly signature: string; readonly candidates: string[] }>();

function candidatesIn(site: Site, file: string): string[] {
  const signature = signatureOf(file);
  const known = scanned.get(file);
  if (known?.signature === signature) return known.candidates;
  const input = { content: readLeniently(file), extension: path.extname(file).slice(1) };
  const candidates = isFile(file) ? openScanner(site, []).scanFiles([input]) : [];
  scanned.set(file, { signature, candidates });
  return candidates;
}

/** The folders to search for class names. `source(...)` on the import replaces only the project's. */
function foldersToScan(site: Site, root: Compiler['root']): string[] {
  if (root === 'none') return [];
  const usual = [
    ...new Set([...templateRoots(site.graph, site.root), ...(site.templateFolders ?? [])]),
  ];
  if (!root) return usual;
  const ofPackages = usual.filter((folder) => folder !== site.root);
  return [path.resolve(root.base, root.pattern), ...ofPackages];
}

/** An artifact's folders are searched one by one, but the project's .gitignore holds for them too. */
function filesToScan(site: Site, roots: readonly string[]): string[] {
  const { root, outDir, builtFiles, templateFolders = [] } = site;
  const inProject = templateFolders.filter((folder) => isInside(root, folder));
  const notIgnored = new Set(inProject.length > 0 ? listTemplates([root], outDir) : []);
  return listTemplates(roots, outDir)
    .filter((file) => !builtFiles?.has(file))
    .filter((file) => notIgnored.has(file) || !inProject.some((folder) => isInside(folder, file)));
}

function candidatesFor({ root, sources }: Compiler, source: SourceFile): string[] {
  const { site, state, loader } = source;
  if (!sources) {
    throw new CalmjsError(
      `${source.file}: Tailwind 4.0 is installed, and calmjs needs 4.1 or later`,
      {
        hint: 'Run calmjs add "tailwindcss@^4.1".',
      },
    );
  }
  const roots = foldersToScan(site, root);
  const files = filesToScan(site, roots);
  state.searches.push({ query: roots, files });
  const found = files
    .filter((file) => !TEST_FILE.test(file) && !sources.some((source) => excludes(source, file)))
    .flatMap((file) => candidatesIn(site, file));
  if (sources.every(({ negated }) => negated)) return [...new Set(found)];

  const scanner = openScanner(site, sources);
  const named = scanner.scan();
  state.searches.push({ language: NAME, query: sources, files: scanner.files });
  // A folder that holds the whole project is not watched, since its environment may lie in it.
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
      onDependency: (read: string) =>
        statOf(read) && loader.addDependency(linkTo(site.links, read)),
      async customCssResolver(request: string, base: string) {
        const target = source.findStylesheet(request, base);
        if (target) source.readText(target);
        return target;
      },
      // A plugin is in the site's own install, which is not above the stylesheet.
      customJsResolver: async (request: string) =>
        request.startsWith('.') ? undefined : resolveNpm(site, request),
    });
    // If Tailwind would only join imports, that is left to Rspack, which shares them between pages.
    const hasOtherRules = (css: string): boolean =>
      MAY_USE_TAILWIND.test(css.replaceAll('@import', ''));
    if (![text, ...texts.values()].some(hasOtherRules)) return { code: text };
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
  /** These are released together with tailwindcss, so they get its range. */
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
