import { CalmjsError, type SourceMap } from '@calmjs/core';
import { isScript } from '@calmjs/core/internal/resolve';
import {
  applyEdits,
  chainMaps,
  MAP_COMMENT,
  minifyBundle,
  remapSources,
  type Transformed,
} from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { OUTPUT_NAME } from './compiler.js';
import { bindCyclesEarly } from './cycles.js';
import { checkBundle } from './limits.js';
import { sortModules } from './module-order.js';
import type { Router } from './router.js';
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

/**
 * A function or class that is exported with no name is called "default", where Rspack gives it its
 * variable's name. The getter that exports it mends that, on a line that maps to no source.
 */
function nameDefaults({ code, map }: Transformed): Transformed {
  const named =
    '$1(typeof $2 === "function" && $2.name === "$2" ? Object.defineProperty($2, "name", { value: "default" }) : $2)';
  // Anchored and bounded, since a minified library is one very long line.
  const getter = /^( {2}"default": .{0,80})(__rspack_default_export)(?=\)?,?$)/gm;
  return {
    code: code.includes('__rspack_default_export') ? code.replace(getter, named) : code,
    map,
  };
}

function userMap(map: string, standIns: StandIns): SourceMap {
  const remapped: SourceMap = JSON.parse(
    remapSources(map, (file) => {
      const standIn = standIns.get(file);
      return !standIn || standIn.category ? undefined : { file: standIn.origin, map: standIn.map };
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

/** The comments are at the ends of lines or between tokens, so no position moves. */
function withoutMapComments({ code, map }: Transformed, comments: ReadonlySet<string>) {
  const blank = (text: string): string => (text.startsWith('//') ? '' : ' '.repeat(text.length));
  const kept = (text: string): string => (comments.has(text) ? blank(text) : text);
  return { code: comments.size > 0 ? code.replace(MAP_COMMENT, kept) : code, map };
}

/** The one file of the artifact, from webpack's assets. */
export async function finishBundle(
  router: Router,
  assets: ReadonlyMap<string, string>,
  standIns: StandIns,
): Promise<{ code: string; map: SourceMap | undefined }> {
  const { options, sourceMap } = router.build;
  const others = [...assets.keys()].filter((name) => !name.startsWith(OUTPUT_NAME));
  if (others.length > 0) {
    throw new CalmjsError(`a loader wrote ${others.join(', ')}, but an artifact is one file`, {
      hint: 'Use a loader that inlines the file, such as url-loader.',
    });
  }
  let bundle = { code: assets.get(OUTPUT_NAME) ?? '', map: assets.get(`${OUTPUT_NAME}.map`) ?? '' };
  checkBundle(router, bundle.code);
  if (options.engine === 'rspack') bundle = sortModules(bundle, sourceMap);
  if (options.engine === 'rspack' && !options.optimizeMinimize) bundle = nameDefaults(bundle);
  bundle = bindCyclesEarly(bundle, sourceMap);
  if (router.loaded.size > 0) bundle = withoutLoaderPaths(bundle, sourceMap);
  bundle = await router.stylesheets.fillIn(withoutMapComments(bundle, router.mapComments));
  if (options.optimizeMinimize) {
    const isModule = options.format === 'esm';
    const { code, map } = minifyBundle(bundle.code, OUTPUT_NAME, {
      sourceMap,
      isModule,
      thorough: router.hasEsLibrary,
    });
    bundle = { code, map: sourceMap ? chainMaps([bundle.map, map]) : '' };
  }
  return { code: bundle.code, map: sourceMap ? userMap(bundle.map, standIns) : undefined };
}
