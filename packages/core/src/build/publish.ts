import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { type FileContent, replaceFiles } from '../files/atomic.js';
import { isFile, isInside, joinInside, realPath, toPosix } from '../files/paths.js';
import type { Build, Output, SourceMap } from '../plugin/types.js';
import type { Family } from '../registry/types.js';

/** The map with no path of this machine in it. */
function portableMap(map: SourceMap, { paths, buildDir, targetName }: Build): string {
  const sources = map.sources.map((source) => {
    if (!source || !path.isAbsolute(source)) return source;
    // The build directory may hold the whole environment, as with --build-dir .
    const staged = isInside(buildDir, source)
      ? toPosix(path.relative(buildDir, source))
      : undefined;
    const name = paths.nameOf(source);
    return staged && !staged.endsWith(`/${name}`) ? staged : name;
  });
  const { names, mappings, sourcesContent } = map;
  return JSON.stringify({ version: 3, file: targetName, sources, sourcesContent, names, mappings });
}

export function refuseExisting(files: readonly string[]): void {
  const taken = files.find(isFile);
  if (!taken) return;
  throw new CalmjsError(`${taken} already exists`, {
    hint: 'Pass -w to overwrite it, or choose another --export-target.',
  });
}

/** The further files of an output, each with its path beside the target. */
export function placeFiles(target: string, { files = [] }: Output): FileContent[] {
  const taken = new Set([target]);
  return files.map(({ name, content }) => {
    const file = joinInside(path.dirname(target), name);
    if (!file) throw new CalmjsError(`the output's file ${name} leads out of the target's folder`);
    if (taken.has(file)) throw new CalmjsError(`the output has two files named ${name}`);
    taken.add(file);
    return [file, content];
  });
}

/** The comment by which a file names the source map beside it. */
export function mapPointer(name: string, family: Family): string {
  const pointer = `# sourceMappingURL=${encodeURIComponent(name)}.map`;
  return family === 'style' ? `/*${pointer.replaceAll('*', '%2A')} */` : `//${pointer}`;
}

function targetFiles(
  target: string,
  { code, map }: Output,
  build: Build,
  family: Family,
): FileContent[] {
  if (!map || !build.sourceMap) return [[target, code]];
  const comment = mapPointer(path.basename(target), family);
  return [
    [`${target}.map`, portableMap(map, build)],
    [target, `${code.trimEnd()}\n${comment}\n`],
  ];
}

/** Replaces the output's files, the target last: it may refer to the others. */
export function publishOutput(
  target: string,
  output: Output,
  build: Build,
  family: Family,
  approve: (files: readonly string[]) => void,
): void {
  const files = [...placeFiles(target, output), ...targetFiles(target, output, build, family)];
  const inputs = new Set([...(output.bundled ?? []), ...build.sources.map(({ file }) => file)]);
  for (const [file] of files) {
    if (!inputs.has(realPath(file))) continue;
    throw new CalmjsError(`${file} is one of the build's own sources`, {
      hint: 'Choose an --export-target outside the exported folders.',
    });
  }
  approve(files.map(([file]) => file));
  replaceFiles(files);
}
