// Writes the links that package-links.ts names.
import path from 'node:path';
import { toPosix } from '@calmjs/core/internal/files';
import { createStateFolder, linkFolder, writeIfChanged } from '../state.js';
import type { Link, PackageLinks } from './package-links.js';
import type { SiteSources } from './sources.js';

const written = new WeakMap<PackageLinks, Set<string>>();

function createOnce(links: PackageLinks, { link, target }: Link): void {
  const done = written.get(links) ?? new Set();
  written.set(links, done);
  if (!done.has(link)) linkFolder(link, target);
  done.add(link);
}

/** Call it before Rsbuild starts. */
export function createDeclaredLinks({ root, links }: SiteSources): void {
  createStateFolder(root);
  // Without this file, the project's package.json would decide what kind of module a package's file is.
  writeIfChanged(path.join(links.folder, 'package.json'), '{}\n');
  for (const link of links.declared()) createOnce(links, link);
}

/** Makes sure that Rspack can open a real file or folder, and gives the path at which it does. */
export function linkTo(links: PackageLinks, file: string): string {
  const placed = links.place(file);
  const link = placed === file ? undefined : links.linkOn(placed);
  if (link) createOnce(links, link);
  return placed;
}

/** The same, as a request from one of Rspack's folders. */
export function linkedRequest(links: PackageLinks, file: string, from: string): string {
  const way = path.relative(from, linkTo(links, file));
  return path.isAbsolute(way) ? way : toPosix(way).replace(/^(?!\.\.\/)/, './');
}
