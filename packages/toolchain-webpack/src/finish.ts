import { type Build, CalmjsError, type SourceMap } from '@calmjs/core';
import { isScript } from '@calmjs/core/internal/resolve';
import {
  applyEdits,
  chainMaps,
  minifyBundle,
  remapSources,
  type Transformed,
} from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { OUTPUT_NAME } from './compiler.js';
import { sortModules } from './module-order.js';
import type { WebpackOptions } from './options.js';
import type { StandIns } from './stand-ins.js';

/** A loader imports its helpers by relative path, and webpack names variables after that path. */
function withoutLoaderPaths(bundle: Transformed, sourceMap: boolean): Transformed {
  const edits = new MagicString(bundle.code);
  for (const { 0: name, index } of bundle.code.matchAll(/[\w$]+/g)) {
    const prefix = name.includes('node_modules_')
      ? /__(WEBPACK_IMPORTED_MODULE|rspack_import)_\d/.exec(name)
      : null;
    if (prefix) edits.update(index, index + prefix.index, '_loader');
  }
  return applyEdits(edits, bundle, OUTPUT_NAME, sourceMap);
}

function userMap(map: string, standIns: StandIns): SourceMap {
  const remapped: SourceMap = JSON.parse(
    remapSources(map, (file) => {
      const standIn = standIns.get(file);
      return standIn && { file: standIn.origin, map: standIn.map };
    }),
  );
  // What loaders generate is full of local paths.
  const isShown = (file: string | null): boolean =>
    !!file && (isScript(file) || file.startsWith('webpack/'));
  const sourcesContent = remapped.sources.map((file, index) =>
    isShown(file) ? (remapped.sourcesContent?.[index] ?? null) : null,
  );
  return { ...remapped, sourcesContent };
}

/** The one file of the artifact, from webpack's assets. */
export function finishBundle(
  { options, sourceMap, log }: Build<WebpackOptions>,
  assets: ReadonlyMap<string, string>,
  { standIns, usesLoaders }: { standIns: StandIns; usesLoaders: boolean },
): { code: string; map: SourceMap | undefined } {
  const others = [...assets.keys()].filter((name) => !name.startsWith(OUTPUT_NAME));
  if (others.length > 0) {
    throw new CalmjsError(`a loader wrote ${others.join(', ')}, but an artifact is one file`, {
      hint: 'Use a loader that inlines the file, such as url-loader.',
    });
  }
  let bundle = { code: assets.get(OUTPUT_NAME) ?? '', map: assets.get(`${OUTPUT_NAME}.map`) ?? '' };
  if (/^__webpack_require__\.a\(\w+, async/m.test(bundle.code)) {
    log.warn(
      'a module uses top-level await, so it and its importers are promises in __calmjs__.modules',
    );
  }
  if (options.engine === 'rspack') bundle = sortModules(bundle, sourceMap);
  if (usesLoaders) bundle = withoutLoaderPaths(bundle, sourceMap);
  if (options.optimizeMinimize) {
    const { code, map } = minifyBundle(bundle.code, OUTPUT_NAME, sourceMap);
    bundle = { code, map: sourceMap ? chainMaps([bundle.map, map]) : '' };
  }
  return { code: bundle.code, map: sourceMap ? userMap(bundle.map, standIns) : undefined };
}
