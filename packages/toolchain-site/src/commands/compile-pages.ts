import type { OutputFile } from '@calmjs/core';
import { compareText, formatJson } from '@calmjs/core/internal/files';
import type { RsbuildPlugins } from '@rsbuild/core';
import { filesFor, manifestOf } from '../output/manifest.js';
import {
  type LazyStylesheets,
  lazyStylesheetsOf,
  SERVER_KEY,
  serverBundleOf,
  serverCodeOf,
} from '../output/server-files.js';
import { refuseUnimportable } from '../output/server-trial.js';
import { serverPlugins } from '../plugins/islands/server-bundle.js';
import { compile, type Inputs } from '../rsbuild/compile.js';
import { pagePlugins } from '../rsbuild/config.js';
import type { Site } from '../site/site.js';

/** What a site compiles to. Its `code` is the manifest. */
interface Pages extends Inputs {
  readonly code: string;
  readonly files: OutputFile[];
}

/** Compiles the server's bundle, and adds it to the output and to what that depends on. */
async function withServerBundle(
  site: Site,
  pages: Pages,
  stylesheets: LazyStylesheets,
  plugins: RsbuildPlugins,
): Promise<Pages> {
  // The browser's compilation has warned of the same sources.
  const info = (message: string): void => site.log.info(message);
  const log = { verbose: site.log.verbose, info, warn: info };
  const serverSite = { ...site, isServer: true, log };
  const server = await compile(serverSite, [serverPlugins(serverSite), plugins], (compilation) =>
    serverCodeOf(site, compilation),
  );
  const bundle = serverBundleOf(server, stylesheets);
  await refuseUnimportable(bundle);
  const files = new Map([...bundle.files, ...pages.files].map((file) => [file.name, file]));
  const ofBoth = (key: Exclude<keyof Inputs, 'searches'>): string[] => [
    ...new Set([...pages[key], ...server[key]]),
  ];
  return {
    code: formatJson({ ...JSON.parse(pages.code), [SERVER_KEY]: bundle.chunk }),
    files: [...files.values()].sort((a, b) => compareText(a.name, b.name)),
    bundled: ofBoth('bundled'),
    consulted: ofBoth('consulted'),
    listed: ofBoth('listed'),
    probed: ofBoth('probed'),
    searches: [...pages.searches, ...server.searches],
  };
}

/** Compiles a site in memory. The plugins are further ones for the browser's part and the server's. */
export async function compilePages(
  site: Site,
  plugins: RsbuildPlugins = [],
  forServer: RsbuildPlugins = [],
): Promise<Pages> {
  const { stylesheets, ...pages } = await compile(
    site,
    [pagePlugins(site), plugins],
    (compilation) => {
      const manifest = manifestOf(site, compilation);
      return {
        code: formatJson(manifest),
        files: filesFor(site, compilation, manifest),
        stylesheets: site.hasServerIslands ? lazyStylesheetsOf(compilation) : undefined,
      };
    },
  );
  return stylesheets ? withServerBundle(site, pages, stylesheets, forServer) : pages;
}
