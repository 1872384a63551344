import path from 'node:path';
import { CalmjsError } from '../errors.js';
import { replaceFiles } from '../files/atomic.js';
import { isInside, realPath, toPosix } from '../files/paths.js';
import type { Family } from '../registry/types.js';
import type { Build, Output, SourceMap } from './types.js';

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

/** Replaces the target, and its `.map` when there is one. */
export function publishFile(
  target: string,
  { code, map, bundled = [] }: Output,
  build: Build,
  family: Family,
) {
  const real = realPath(target);
  if (bundled.includes(real) || build.sources.some(({ file }) => file === real)) {
    throw new CalmjsError(`${target} is one of the build's own sources`, {
      hint: 'Choose an --export-target outside the exported folders.',
    });
  }
  if (!map || !build.sourceMap) return replaceFiles([[target, code]]);
  const pointer = `# sourceMappingURL=${encodeURIComponent(path.basename(target))}.map`;
  const comment = family === 'style' ? `/*${pointer.replaceAll('*', '%2A')} */` : `//${pointer}`;
  replaceFiles([
    [`${target}.map`, portableMap(map, build)],
    [target, `${code.trimEnd()}\n${comment}\n`],
  ]);
}
