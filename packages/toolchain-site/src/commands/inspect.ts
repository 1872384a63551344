import type { BuildContext } from '@calmjs/core/internal/plugin';
import { setUpFailure } from '../rsbuild/compile.js';
import { createRsbuild, pagePlugins } from '../rsbuild/config.js';
import type { Mode } from '../site/settings.js';
import type { Site } from '../site/site.js';
import { openSite, type SiteOptions } from './open-site.js';

const describe = (site: Site): object => ({
  name: site.graph.name,
  mode: site.mode,
  root: site.root,
  outDir: site.outDir,
  npmDir: site.npmDir,
  entries: site.entries.map(({ name, kind, file }) => ({ name, kind, file })),
  frontends: site.graph.frontends,
  overrides: Object.fromEntries(site.overrides),
  languages: site.languages.map(({ name }) => name),
  npm: Object.fromEntries(site.dependencies.required),
  tsconfig: site.settings.tsconfig?.file ?? null,
  postcss: site.settings.postcssFolder ?? null,
  browserslist: site.settings.browserslist ?? null,
});

/** The resolved site as data, and the configurations that are made from it as JavaScript. */
export async function inspectSite(context: BuildContext, mode: Mode, options: SiteOptions) {
  const site = await openSite(context, mode, options);
  try {
    const rsbuild = await createRsbuild(site, pagePlugins(site));
    const { rsbuildConfig, bundlerConfigs } = await rsbuild.inspectConfig({ mode });
    return { site: describe(site), rsbuild: rsbuildConfig, rspack: bundlerConfigs.join('\n') };
  } catch (error) {
    throw setUpFailure(site, error);
  }
}
