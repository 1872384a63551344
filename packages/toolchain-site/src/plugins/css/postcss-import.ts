// postcss-import joins stylesheets behind Rspack's back. It knows no alias, package or override,
// and leaves each url() as it is written.
import path from 'node:path';
import { isLocal, pathIn } from '@calmjs/toolchain-sass/internal';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { AcceptedPlugin } from 'postcss';
import type { Site, SourceFile } from '../../site/site.js';
import { openSource, packed } from '../loader.js';
import { findTarget, rewriteReferences } from './references.js';
import { preprocess } from './stylesheets.js';

const NAME = 'postcss-import';

type Options = { readonly plugins?: readonly AcceptedPlugin[] };
type Setting = Options | ((loader: Rspack.LoaderContext) => Options);

/** A file's CSS, with each reference as a path from the stylesheet that takes it in. */
async function load(file: string, into: SourceFile): Promise<string> {
  const text = into.readText(file);
  const source = {
    ...into,
    file,
    text,
    extension: path.extname(file),
    texts: new Map([[file, text]]),
  };
  const { code } = await preprocess(source);
  return String(await rewriteReferences(code, into, (item) => findTarget(item, code, source)));
}

/** Replaces the project's instance, whose options cannot be amended. */
function withOurResolver(site: Site, options: Options, loader: Rspack.LoaderContext): Options {
  const plugins = options.plugins ?? [];
  const at = plugins.findIndex((plugin) => Object(plugin).postcssPlugin === NAME);
  if (at < 0) return options;
  const into = openSource(site, loader, Buffer.alloc(0));
  const ours = (into.requireNpm(NAME) as (options: object) => AcceptedPlugin)({
    filter: isLocal,
    resolve: (url: string) => path.resolve(into.file, '..', pathIn(url)),
    load: (file: string) => packed(() => load(file, into)),
  });
  return { ...options, plugins: plugins.with(at, ours) };
}

export const pluginPostcssImport = (site: Site): RsbuildPlugin => ({
  name: `calmjs:${NAME}`,
  setup(api) {
    api.modifyBundlerChain((chain, { CHAIN_ID: { RULE, USE } }) => {
      for (const { uses } of chain.module.rule(RULE.CSS).oneOfs.values()) {
        uses.get(USE.POSTCSS)?.tap((options) => {
          const setting: Setting = Object(options).postcssOptions;
          const postcssOptions = (loader: Rspack.LoaderContext) =>
            withOurResolver(
              site,
              typeof setting === 'function' ? setting(loader) : setting,
              loader,
            );
          return {
            ...Object(options),
            postcssOptions: Object.assign(postcssOptions, { config: false }),
          };
        });
      }
    });
  },
});
