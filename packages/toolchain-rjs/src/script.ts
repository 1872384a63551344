import type { Build } from '@calmjs/core';
import type { Node } from '@calmjs/parse';
import {
  describeEsModule,
  type EsModule,
  jsxPackageAmong,
  literalText,
  type ParsedModule,
  readModule,
} from '@calmjs/parse/internal';
import { isInFactory } from './module.js';
import { prologueRequires } from './prologue.js';

export interface Script extends ParsedModule {
  readonly es: EsModule;
  readonly prologue: ReadonlySet<Node>;
  /** Whether it declares top-level names with `let`, `const` or `class`, and none with `var`. */
  readonly isLexical: boolean;
}

export function readScript(text: string, file: string, { sourceMap, npm }: Build): Script {
  const parsed = readModule(text.replace(/^#!.*/, ''), file, {
    sourceMap,
    jsxPackage: jsxPackageAmong(npm),
  });
  const { program, analysis } = parsed;
  const kinds = program.body.map((node) => ('kind' in node ? node.kind : node.type));
  return {
    ...parsed,
    // Only an ES module's tree is read again, and keeping all of them would cost a third more time.
    program: analysis.isEsm ? program : { ...program, body: [] },
    es: describeEsModule(program),
    prologue: prologueRequires(program),
    isLexical: !kinds.includes('var') && kinds.some((kind) => /^(let|const|Class\w+)$/.test(kind)),
  };
}

/**
 * `commonjs` and `esm` are wrapped. `amd` calls define itself, and `global` is a classic script
 * that has to keep its top-level names.
 */
export type Format = 'commonjs' | 'esm' | 'amd' | 'global';

/** How a file came into the build. */
export type Origin = 'source' | 'extra' | 'import' | 'builder';

/** A script that requires what it needs, and on its way defines modules under other names. */
function definesOthers({ analysis }: Script, id: string): boolean {
  const { defines, imports, probesAmd } = analysis;
  const isOutside = (site: (typeof imports)[number]): boolean =>
    site.kind === 'commonjs' && !defines.some((define) => isInFactory(site, define));
  return (
    !probesAmd &&
    defines.every((define) => define.id && literalText(define.id) !== id) &&
    imports.some(isOutside)
  );
}

export function formatOf(
  script: Script,
  { id, origin, isModule }: { id: string; origin: Origin; isModule: () => boolean },
): Format {
  const { isEsm, defines, freeNames, requiresOutright } = script.analysis;
  const usesCommonJs = freeNames.has('module') || freeNames.has('exports');
  if (isEsm) return 'esm';
  if (defines.length === 0) {
    if (usesCommonJs || freeNames.has('require')) return 'commonjs';
    if (origin === 'extra') return 'global';
    return isModule() ? 'esm' : 'commonjs';
  }
  if (!usesCommonJs) return definesOthers(script, id) ? 'commonjs' : 'amd';
  const isUmd = !requiresOutright && /typeof\s*(?:\(\s*)?(module|exports)\b/.test(script.code);
  if (!isUmd || defines.filter((define) => !define.id).length > 1) return 'commonjs';
  // The branches of a UMD file differ only if it has dependencies: a jQuery plugin may attach
  // itself in the AMD branch alone. Otherwise wrapping is tidier, since it sets no global.
  const hasDependencies = defines.some(
    ({ dependencies: list }) => list?.type === 'ArrayExpression' && list.elements.length > 0,
  );
  return origin !== 'import' || hasDependencies ? 'amd' : 'commonjs';
}

/** A wrapped file must not find `define` if it would then define itself a second time. */
export function hidesDefine({ analysis: { defines, lateDefines, probesAmd } }: Script): boolean {
  if (defines.length === 0) return probesAmd && lateDefines.length === 0;
  return probesAmd || defines.some(({ id }) => !id);
}
