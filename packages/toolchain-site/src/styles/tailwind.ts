import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import { isFile, isInside, readText, statOf, toPosix } from '@calmjs/core/internal/files';
import { openStylesheets } from '@calmjs/toolchain-sass/internal';
import ignore from 'ignore';
import { requireInstalled } from '../engine/installed.js';
import type { Job } from '../engine/job.js';
import type { LoaderInput } from '../engine/loader.js';
import { listTemplates, templateRoots } from '../plan/templates.js';
import { originAmong } from './references.js';
import { listingOf, openScanner, type Pattern } from './tailwind-scanner.js';

interface Compiler {
  readonly sources: readonly Pattern[];
  /** What `source(...)` on the import says. */
  readonly root: 'none' | Pattern | null;
  readonly features: number;
  build(candidates: readonly string[]): string;
}

type TailwindNode = {
  compile(css: string, options: object): Promise<Compiler>;
  readonly Features: { readonly Utilities: number };
};

/** Rules that a browser would ignore, or take for something else. */
export const TAILWIND_RULES = /@(tailwind|apply|utility|custom-variant|theme)\b[^;{}]*[;{]/;
const MAY_USE_TAILWIND =
  /@(import|reference|tailwind|apply|utility|theme|variant|custom-variant|plugin|config|source)\b|\btheme\(|--(spacing|alpha)\(/;

const hasTailwind = ({ plan }: Job): boolean => plan.dependencies.required.has('@tailwindcss/node');

function readLeniently(file: string): string {
  try {
    return readText(file, () => {});
  } catch {
    // A binary file among the templates.
    return '';
  }
}

function candidatesFor({ root, sources }: Compiler, { job, loader }: LoaderInput): string[] {
  const { graph, root: project } = job.plan;
  const usual = templateRoots(graph, project);
  const roots =
    root === 'none'
      ? []
      : root
        ? [path.resolve(root.base, root.pattern), ...usual.filter((item) => item !== project)]
        : usual;
  const isExcluded = (file: string): boolean =>
    sources.some(({ base, pattern, negated }) => {
      const [start = '', ...rest] = toPosix(path.resolve(base, pattern)).split(/\/(?=[^/]*[*{])/);
      if (!negated || !isInside(path.normalize(start), file)) return false;
      return (
        rest.length === 0 ||
        ignore()
          .add(`/${rest.join('/')}`)
          .ignores(toPosix(path.relative(start, file)))
      );
    });
  const files = listTemplates(roots, job.outDir);
  const found = openScanner(job.plan, []).scanFiles(
    files
      .filter((file) => !isExcluded(file) && isFile(file))
      .map((file) => ({
        content: readLeniently(file),
        extension: path.extname(file).slice(1),
      })),
  );
  job.scanned.sheets.add(loader.resourcePath);
  for (const folder of roots) job.scanned.roots.add(folder);
  for (const file of files) job.scanned.files.add(file);

  if (sources.every(({ negated }) => negated)) return found;
  const scanner = openScanner(job.plan, sources);
  const named = scanner.scan();
  for (const file of scanner.files) loader.addDependency(file);
  job.searches.push({ sources, listing: listingOf(scanner) });
  // Not all of the project, with its environment.
  for (const { base } of scanner.globs)
    if (!isInside(base, project)) loader.addContextDependency(base);
  return [...found, ...named];
}

function explain(cause: unknown, file: string, texts: ReadonlyMap<string, string>): unknown {
  if (isUserError(cause)) return cause;
  const message = errorMessage(cause);
  const subject = /[`']([^`']+)[`']/.exec(message)?.[1];
  const origin = subject ? originAmong(subject, texts) : undefined;
  return new CalmjsError(`${origin ? `${origin.file}:${origin.line}` : file}: ${message}`, {
    cause,
  });
}

/** Gives the CSS as it is when Tailwind has no part in it. `texts` gets each file that it took in. */
export async function applyTailwind(
  css: string,
  input: LoaderInput,
  texts: Map<string, string>,
): Promise<string> {
  const { job, file, loader } = input;
  if (!hasTailwind(job) || !MAY_USE_TAILWIND.test(css)) return css;
  const tailwind = requireInstalled<TailwindNode>(job.plan, '@tailwindcss/node').exports;
  const { names, layout } = job;
  const sheets = openStylesheets(names.styleBuild);
  try {
    const compiler = await tailwind.compile(css, {
      base: path.dirname(file),
      shouldRewriteUrls: true,
      onDependency: (read: string) => statOf(read) && loader.addDependency(layout.place(read)),
      async customCssResolver(request: string, base: string) {
        const importer =
          [...texts.keys()].findLast((read) => path.dirname(read) === base) ?? path.join(base, '_');
        const found = sheets.find(request, importer)?.file;
        const target = found && names.overridden(found, importer);
        if (target)
          texts.set(
            target,
            readText(target, () => {}),
          );
        return target;
      },
      async customJsResolver(request: string) {
        // A plugin is in the site's own install, which is not above the stylesheet.
        return request.startsWith('.') ? undefined : requireInstalled(job.plan, request).file;
      },
    });
    // Where it would only take in imports, the engine does that, and shares the files between pages.
    if (
      ![css, ...texts.values()].some((text) =>
        MAY_USE_TAILWIND.test(text.replaceAll('@import', '')),
      )
    )
      return css;
    const hasUtilities = (compiler.features & tailwind.Features.Utilities) !== 0;
    // Its result depends on which templates there are, and the engine's cache cannot know that.
    if (hasUtilities) loader.cacheable(false);
    return compiler.build(hasUtilities ? candidatesFor(compiler, input) : []);
  } catch (error) {
    throw explain(error, file, texts);
  }
}
