import path from 'node:path';
import type { RsbuildPlugins, Rspack } from '@rsbuild/core';
import { linkedRequest } from '../../site/create-links.js';
import type { Site } from '../../site/site.js';
import { digest, generatedFile, stateFolder } from '../../state.js';
import { escapePath } from '../imports/resolve.js';
import { configPlugin } from '../plugin.js';
import { pluginPublicAddresses } from './public-addresses.js';

/** Imports every public file, which makes each an asset like any other. No page loads it. */
export const PUBLIC_ENTRY = '_public';

export function pluginPublicFiles(site: Site): RsbuildPlugins {
  const { root, mode, links, publicFiles } = site;
  if (publicFiles.size === 0) return [];
  const folder = path.join(stateFolder(root), 'generated');
  // An asset's name keeps the fragment, which tells two files of one content apart.
  const requests = [...publicFiles].map(([name, file]) => {
    const request = `${escapePath(linkedRequest(links, file, folder))}?url#${digest(name)}`;
    return `require(${JSON.stringify(request)})`;
  });
  const entry = generatedFile(root, `public.${mode}.js`, `self.files = [${requests.join()}];\n`);
  return [
    configPlugin('public-files', { source: { entry: { [PUBLIC_ENTRY]: escapePath(entry) } } }),
    pluginPublicAddresses(site),
  ];
}

/** Each public file's name in the output, by its own. */
export function publishedNames({ publicFiles }: Site, compilation: Rspack.Compilation) {
  const chunks = compilation.entrypoints.get(PUBLIC_ENTRY)?.chunks ?? [];
  const assets = chunks.flatMap((chunk) => [...chunk.auxiliaryFiles]);
  const byFragment = new Map(
    assets.map((name) => name.split('#')).map(([file, fragment]) => [fragment, file]),
  );
  return [...publicFiles.keys()].flatMap((name) => {
    const file = byFragment.get(digest(name));
    return file ? [[name, file] as const] : [];
  });
}
