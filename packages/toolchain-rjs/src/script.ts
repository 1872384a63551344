import type { Build } from '@calmjs/core';
import {
  analyzeModule,
  jsxPackageAmong,
  type ModuleAnalysis,
  needsTranspiling,
  parseEdition,
  parseLean,
  type Transformed,
  transpile,
} from '@calmjs/parse/internal';

/** What `import.meta` becomes; the wrapper declares it. */
export const IMPORT_META = '__calmjs_import_meta__';

// What webpack supplies to every module.
const DEFINE = {
  'process.env.NODE_ENV': '"production"',
  global: 'globalThis',
  'import.meta': IMPORT_META,
};

/** A file as ES2017, the newest edition that r.js's parser reads. */
export interface Script extends Transformed {
  readonly analysis: ModuleAnalysis;
  /** Whether it was transpiled, so that its positions are not those of the file. */
  readonly isLowered: boolean;
}

/** `file` decides between JavaScript, TypeScript and JSX. Plain ES2017 is parsed once. */
export function readScript(text: string, file: string, build: Build): Script {
  const testsNodeEnv = text.includes('process.env.NODE_ENV');
  const program =
    needsTranspiling(file) || testsNodeEnv ? undefined : parseEdition(text, file, 2017);
  const analysis = program && analyzeModule(program, file);
  if (analysis && !analysis.freeNames.has('global')) {
    return { code: text, map: '', analysis, isLowered: false };
  }
  const { code, map } = transpile(text.replace(/^#!.*/, ''), file, {
    sourceMap: build.sourceMap,
    jsxPackage: jsxPackageAmong(build.npm),
    edition: 2017,
    define: DEFINE,
    // Otherwise React and its kin would bring their development builds along.
    dropDeadCode: testsNodeEnv && build.paths.isInstalled(file),
  });
  return { code, map, analysis: analyzeModule(parseLean(code, file), file), isLowered: true };
}

/**
 * `wrapped` is CommonJS or an ES module. `amd` calls define itself, and `global` is a classic
 * script that has to keep its top-level names.
 */
export type Format = 'wrapped' | 'amd' | 'global';

/** How a file came into the build. */
export type Origin = 'source' | 'extra' | 'import' | 'builder';

export function formatOf({ code, analysis }: Script, origin: Origin): Format {
  const { isEsm, defines, freeNames, requiresOutright } = analysis;
  const usesCommonJs = freeNames.has('module') || freeNames.has('exports');
  if (isEsm) return 'wrapped';
  if (defines.length === 0) {
    return origin === 'extra' && !usesCommonJs && !freeNames.has('require') ? 'global' : 'wrapped';
  }
  if (!usesCommonJs) return 'amd';
  const isUmd = !requiresOutright && /typeof\s*\(?\s*(module|exports)\b/.test(code);
  if (!isUmd || defines.filter(({ id }) => !id).length > 1) return 'wrapped';
  // The branches of a UMD file differ only if it has dependencies: a jQuery plugin may attach
  // itself in the AMD branch alone. Otherwise wrapping is tidier, since it sets no global.
  const hasDependencies = defines.some(
    ({ dependencies: list }) => list?.type === 'ArrayExpression' && list.elements.length > 0,
  );
  return origin !== 'import' || hasDependencies ? 'amd' : 'wrapped';
}
