import path from 'node:path';
import { toPosix } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import { plainName } from '../plan/entries.js';
import type { Job } from './job.js';

/** Any file name can stand in a URL, an attribute and a stylesheet once it is plain. */
export function assetName({ filename = '' }: Rspack.PathData): string {
  const [, file = '', fragment = ''] =
    /^((?:\u200b.|[^?#])*)[^#]*(#[\w.:-]+$)?/s.exec(filename) ?? [];
  const { name, ext } = path.parse(file);
  return `${plainName(name) || 'file'}.[contenthash:10]${ext.replace(/[^\w.]/g, '')}${fragment}`;
}

/** A source map names a file as an import would, and has no path of this machine. */
export function mapName(
  { layout, build, plan }: Job,
  info: { absoluteResourcePath?: string; resourcePath: string },
): string {
  const written = info.absoluteResourcePath ?? '';
  // The script that a CSS module becomes is named by its type and a relative path.
  const sheet = /^css (.*)/s.exec(written)?.[1];
  const file = sheet ? `${path.resolve(plan.root, sheet)}.js` : written;
  if (!path.isAbsolute(file))
    return `calmjs:///${toPosix(info.resourcePath)
      .replace(/^.*[!|]/s, '')
      .slice(0, 100)}`;
  const real = layout.real(file);
  const isOwn = real === file && !build.paths.isInstalled(file) && file.startsWith(plan.root);
  const name = isOwn ? toPosix(path.relative(plan.root, file)) : build.paths.nameOf(real);
  return `calmjs:///${name.replace(/^\..*?(?=node_modules\/)/, '')}`;
}
