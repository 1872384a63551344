import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isInside, joinInside, realPath } from '../files/paths.js';
import type { Build } from '../plugin/types.js';
import type { Source } from '../registry/types.js';
import type { Inventory } from '../resolve/types.js';

/** Writes a file under the build directory, and gives its path. */
export function stageFile(buildDir: string, name: string, content: string | Uint8Array): string {
  const file = joinInside(buildDir, name);
  if (!file) throw new CalmjsError(`the name ${name} leads out of the build directory`);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

function stagedName({ name, file, kind, content }: Source): string {
  if (kind === 'resource') return name;
  return name + (kind === 'module' && content !== undefined ? '.js' : path.extname(file));
}

/** Copies each source and vendored file into the build directory, under its name. */
export function stageCopies({ sources, vendored, buildDir }: Build): void {
  for (const source of sources.filter(({ role }) => role !== 'external')) {
    stageFile(buildDir, stagedName(source), source.content ?? readFileSync(source.file));
  }
  for (const { name, path: file } of vendored.filter((item) => !item.external && !item.isFolder)) {
    stageFile(buildDir, name + path.extname(file), readFileSync(file));
  }
}

/** Staging writes `a/b/file.js`, which must never be the user's own `a/b/file.js`. */
export function refuseOverlap(
  buildDir: string,
  { exportedFolders, sources, vendored }: Inventory,
): void {
  const landings = new Set([
    ...sources.map(({ name }) => path.dirname(path.join(buildDir, name))),
    ...vendored.map(({ name }) => path.dirname(path.join(buildDir, name))),
    buildDir,
  ]);
  for (const landing of landings) {
    const victim = exportedFolders.find((folder) => isInside(folder, realPath(landing)));
    if (!victim) continue;
    throw new CalmjsError(`staging in ${buildDir} would write over the sources in ${victim}`, {
      hint: 'Give --build-dir a folder of its own.',
    });
  }
}

/** For an engine that reads these characters in a path as its own syntax. */
export function refuseCharacters(file: string, characters: string, engine: string): void {
  const found = [...characters].find((char) => file.includes(char));
  if (found === undefined) return;
  throw new CalmjsError(`${engine} cannot use ${file}, because the path has a '${found}' in it`, {
    hint: 'Use a folder without it.',
  });
}
