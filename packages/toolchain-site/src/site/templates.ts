import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Graph } from '@calmjs/core';
import {
  isFile,
  isFolder,
  isInside,
  listFolder,
  readTextSilently,
  splitLines,
  toPosix,
} from '@calmjs/core/internal/files';
import { distributionsOf } from '@calmjs/core/internal/graph';
import ignore, { type Ignore } from 'ignore';
import { enclosingPackage } from './package-links.js';

const TEMPLATE = /\.(x?html?|jinja2?|j2|djhtml|dtl|z?pt|mako?|tm?pl|nja|njk|hbs|mustache|pug)$/i;
const TEMPLATE_FOLDER = /[\\/](templates|jinja2)[\\/]/;
// Class names are also in Python, as a form widget's attrs, and in scripts and components.
const CODE = /\.(py|[cm]?[jt]s|[jt]sx|vue|svelte|mdx?)$/i;
const BUILT = /\.min\.js$|\.[0-9a-f]{10,12}\.\w+$/;
const BINARY = /\.(png|jpe?g|gif|webp|avif|ico|woff2?|ttf|otf|pdf|zip|pyc|mo|css|scss)$|~$/i;
const SKIPPED =
  /^\.|^(node_modules|bower_components|__pycache__|site-packages|htmlcov|staticfiles)$|\.(egg|dist)-info$/;
/** A folder with one of these holds an environment or built files. */
const MARKERS = new Set(['pyvenv.cfg', 'conda-meta', 'calmjs_artifacts.json', 'staticfiles.json']);

export const isTemplate = (file: string): boolean =>
  TEMPLATE.test(file) || (TEMPLATE_FOLDER.test(file) && !CODE.test(file) && !BINARY.test(file));

/** The project, and the Python packages of each distribution that has a front-end folder. */
export function templateRoots(graph: Graph, root: string): string[] {
  const owners = new Set(graph.frontends.map(({ owner }) => owner));
  const recorded = distributionsOf(graph)
    .filter(
      ({ name, metadataPath }) => owners.has(name) && isFile(path.join(metadataPath, 'RECORD')),
    )
    .flatMap(({ metadataPath, location }) =>
      splitLines(readTextSilently(path.join(metadataPath, 'RECORD'))).flatMap((line) => {
        const folder = /^"?(\w[^,]*?\/(?:templates|jinja2))\//.exec(line)?.[1];
        return folder ? [path.join(location, folder)] : [];
      }),
    );
  const packages = graph.frontends.map((item) => enclosingPackage(item.path));
  return [...new Set([...(graph.projectRoot ? [root] : []), ...packages, ...recorded])].filter(
    isFolder,
  );
}

interface Rule {
  readonly folder: string;
  readonly patterns: Ignore;
}

/**
 * The templates and the code in which class names may stand, sorted.
 *
 * Only the .gitignore files from a root downwards count. Tailwind's own search also reads those
 * above, and a virtual environment's ignores everything in it.
 */
export function listTemplates(roots: readonly string[], outDir?: string): string[] {
  const files = new Set<string>();
  function walk(start: string, folder: string, inherited: readonly Rule[], depth: number): void {
    const items = listFolder(folder);
    if (depth > 0 && items.some(({ name }) => MARKERS.has(name))) return;
    const own = path.join(folder, '.gitignore');
    const rules =
      items.some(({ name }) => name === '.gitignore') && isFile(own)
        ? [...inherited, { folder, patterns: ignore().add(readFileSync(own, 'utf8')) }]
        : inherited;
    for (const item of items) {
      const file = folder + path.sep + item.name;
      const isAmongTemplates = TEMPLATE_FOLDER.test(file.slice(start.length));
      if (
        (isAmongTemplates ? item.name.startsWith('.') : SKIPPED.test(item.name)) ||
        (outDir && isInside(outDir, file))
      )
        continue;
      const hasTemplates = (): boolean =>
        /^(templates|jinja2)$/.test(item.name) || isFolder(path.join(file, 'templates'));
      const isLinkedFolder =
        item.isSymbolicLink() &&
        depth < 8 &&
        isFolder(file) &&
        (isAmongTemplates || hasTemplates());
      const goesDown = item.isDirectory() || isLinkedFolder;
      if (!goesDown && (BUILT.test(file) || !(isTemplate(file) || CODE.test(file)))) continue;
      const isIgnored = rules.some((rule) =>
        rule.patterns.ignores(toPosix(file.slice(rule.folder.length + 1)) + (goesDown ? '/' : '')),
      );
      // Generated templates and local apps are often ignored, and count all the same.
      if (isIgnored && !isAmongTemplates && !(goesDown && hasTemplates())) continue;
      if (goesDown) walk(start, file, isIgnored ? [] : rules, depth + 1);
      else files.add(file);
    }
  }
  for (const root of roots) walk(root, root, [], 0);
  return [...files].sort();
}

/** A project inside another, such as a library's example, has names of its own. */
function isInOtherProject(root: string, file: string): boolean {
  const folder = path.dirname(file);
  if (folder === root || !isInside(root, folder)) return false;
  return isFile(path.join(folder, 'pyproject.toml')) || isInOtherProject(root, folder);
}

/** The templates that may have a tag of ours. The site may never render one that is not its own. */
export function templatesWithTags(graph: Graph, root: string) {
  const files = templateRoots(graph, root).flatMap((folder) =>
    listTemplates([folder]).filter((file) => isTemplate(file) && !isInOtherProject(folder, file)),
  );
  const { searchPath } = graph.environment.interpreter;
  const installed = searchPath.filter((folder) => /(site|dist)-packages$/.test(folder));
  return [...new Set(files)].filter(isFile).flatMap((file) => {
    const text = readFileSync(file, 'utf8');
    const isOwn = !graph.projectRoot || !installed.some((folder) => isInside(folder, file));
    return text.includes('calmjs') ? [{ file, text, isOwn }] : [];
  });
}
