// Source maps for an error tracker. They hold the sources, so they stay out of the output folder.
// A debug id in each script and in its map tells the tracker which two belong together.
import path from 'node:path';
import type { OutputFile } from '@calmjs/core';
import { hash, replaceFiles } from '@calmjs/core/internal/files';
import { directivesOf } from '@calmjs/parse/internal';
import { ASSET_FOLDER } from '../plugins/files/output-names.js';
import { withoutMapComment } from '../plugins/files/source-paths.js';
import { removePath, stateFolder } from '../state.js';

/** A map that is copied, as from public/, has a hash between its two extensions. */
export const isSourceMap = (name: string): boolean =>
  name.startsWith(`${ASSET_FOLDER}/`) && /\.(js|css)\.map$/.test(name);

const textOf = ({ content }: OutputFile): string => Buffer.from(content).toString();

/** It follows from the script's name, which has a hash in it, so one name always has the same bytes. */
function debugIdOf(name: string): string {
  const digits = hash('sha256', name);
  return digits.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}

/** The first line of a script. Sentry's library finds the script's address in the stack that it notes. */
function registrationOf(code: string, debugId: string): string {
  // The script's own directive no longer comes first.
  const directive = directivesOf(code).includes('use strict') ? '"use strict";' : '';
  const table = 'globalThis._sentryDebugIds';
  return `${directive}(${table}=${table}||{})[new Error().stack]="${debugId}";`;
}

/** Gives the script a debug id. `kept` is its map, and a copy of it that names the map. */
function withDebugId(name: string, code: string, map: OutputFile) {
  const debugId = debugIdOf(name);
  const content = `${registrationOf(code, debugId)}\n${code}\n//# debugId=${debugId}\n`;
  const fields: { mappings: string } = JSON.parse(textOf(map));
  // A semicolon stands for the line that was added.
  const moved = { ...fields, mappings: `;${fields.mappings}`, debugId };
  const kept = [
    { name, content: `${content}//# sourceMappingURL=${path.basename(map.name)}\n` },
    { name: map.name, content: JSON.stringify(moved) },
  ];
  return { content, kept };
}

/** Splits a build with source maps into what is published and what is kept for the tracker. */
export function separateMaps(files: readonly OutputFile[]) {
  const maps = new Map(files.filter(({ name }) => isSourceMap(name)).map((map) => [map.name, map]));
  const published: OutputFile[] = [];
  const kept: OutputFile[] = [];
  for (const file of files.filter(({ name }) => !maps.has(name))) {
    const { name } = file;
    const map = maps.get(`${name}.map`);
    if (!map) {
      published.push(file);
      continue;
    }
    const code = withoutMapComment(textOf(file));
    const marked = name.endsWith('.js')
      ? withDebugId(name, code, map)
      : { content: code, kept: [] };
    published.push({ name, content: marked.content });
    kept.push(...marked.kept);
  }
  return { published, kept };
}

/** Replaces the files that an earlier build kept, and gives the paths of the new ones. */
export function writePrivateMaps(root: string, kept: readonly OutputFile[]): string[] {
  const folder = path.join(stateFolder(root), 'source-maps');
  const files = kept.map(({ name, content }) => [path.join(folder, name), content] as const);
  removePath(folder);
  replaceFiles(files);
  return files.map(([file]) => file);
}
