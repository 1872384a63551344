// Some npm packages name a file of theirs in a way that Rspack cannot follow. Each gets one edit here.
import path from 'node:path';
import { installedVersion } from '@calmjs/core/internal/resolve';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { loaderFor, type Transform } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { WORKER_ADDRESSES } from '../scripts/workers.js';
import { AS_CODE } from '../vite/queries.js';

interface Patch {
  readonly name: string;
  /** The versions that need it. */
  readonly versions: string;
  /** It matches the file's path, with the package's folder as its first group. */
  readonly file: RegExp;
  readonly find: RegExp;
  readonly replace: string;
  readonly parser?: Rspack.RuleSetRule['parser'];
  /** What goes wrong without the patch, and what the user can do about it. */
  readonly ifMissed: string;
}

const MARKER_IMAGES = ['marker-icon.png', 'marker-icon-2x.png', 'marker-shadow.png']
  .map((name) => `'${name}': new URL('./images/${name}', import.meta.url).href`)
  .join(', ');

const PATCHES: readonly Patch[] = [
  // Leaflet guesses where its marker images are from the name of one, which a hash defeats.
  {
    name: 'leaflet',
    versions: '>=1.0.0 <2.0.0-0',
    file: /^(.*[\\/]node_modules[\\/]leaflet)[\\/]dist[\\/]leaflet-src(\.esm)?\.js$/,
    find: /return (\(this\.options\.imagePath \|\| [\w.]+\.imagePath\) \+ .*);/,
    replace: `var guess = $1; return {${MARKER_IMAGES}}[guess] || guess;`,
    ifMissed: 'Its default marker may have no image. Give your markers an icon of your own.',
  },
  // Monaco takes its main worker's address far from `new Worker`, so the file would be copied without its imports.
  {
    name: 'monaco-editor',
    versions: '>=0.56.0',
    file: /^(.*[\\/]node_modules[\\/]monaco-editor)[\\/]esm[\\/].*[\\/]editorWorkerService\.js$/,
    find: /(?<=esmModuleLocationBundler: \(\) => )new URL\(.*\)/,
    replace: 'String($&)',
    parser: WORKER_ADDRESSES,
    ifMissed: 'Its main worker may not start. Make that in MonacoEnvironment.getWorker.',
  },
];

const applying =
  ({ name, versions, file: pattern, find, replace, ifMissed }: Patch): Transform =>
  async ({ text, file, loader, warn }) => {
    const { default: semver } = await import('semver');
    const version = installedVersion(pattern.exec(loader.resourcePath)?.[1] ?? '');
    const isNeeded = !version || semver.satisfies(version, versions, { includePrerelease: true });
    if (!isNeeded) return { code: text };
    if (!find.test(text)) {
      warn(
        `calmjs cannot patch ${path.basename(file)} of ${name} ${version}, since its code has changed. ${ifMissed}`,
      );
    }
    return { code: text.replace(find, replace) };
  };

export const pluginPackagePatches = (site: Site): RsbuildPlugin =>
  rulesPlugin('package-patches', () =>
    PATCHES.map((patch) => ({
      ...AS_CODE,
      test: patch.file,
      ...(patch.parser && { parser: patch.parser }),
      use: [loaderFor(site, patch.name, applying(patch))],
    })),
  );
