// What an artifact cannot do as its sources would. The bundle shows it, and the sources say where.
import { CalmjsError } from '@calmjs/core';
import { withContext } from '@calmjs/core/internal/base';
import { isFile } from '@calmjs/core/internal/files';
import { describePlace, isScript, readInput } from '@calmjs/core/internal/resolve';
import { parse } from '@calmjs/parse';
import { needsTranspiling } from '@calmjs/parse/internal';
import { singleEntry } from './options.js';
import { parseFile } from './read-imports.js';
import type { Router } from './router.js';

function warnOfTopLevelAwait({ build, resolver }: Router, scripts: readonly string[]): void {
  const table = singleEntry(build.options) ? "the artifact's export" : '__calmjs__.modules';
  for (const file of scripts.filter((item) => readInput(build, item).includes('await'))) {
    const { analysis, lineOf } = parseFile(build, file);
    if (!analysis.topLevelAwait) continue;
    const place = describePlace(resolver.ownerOf(file), file, lineOf(analysis.topLevelAwait));
    build.log.warn(
      `${place}: top-level await makes this module and its importers promises in ${table}`,
    );
  }
}

/** All of an ES module is strict, and a browser would refuse it whole for one `with` or `010`. */
function refuseSloppySyntax({ build }: Router, code: string, scripts: readonly string[]): void {
  try {
    parse(code, { sourceType: 'module' });
  } catch (failure) {
    const hint = 'Use --format umd, which leaves old code as it is.';
    for (const file of scripts.filter((item) => !needsTranspiling(item))) {
      try {
        // On the same line, so that the error has the right one. CommonJS may return.
        const { code: text, analysis } = parseFile(build, file);
        if (!analysis.isEsm) parse(`function f() {${text}\n}`, { file, sourceType: 'module' });
      } catch (error) {
        throw withContext('an ES module cannot hold this', error, hint);
      }
    }
    throw new CalmjsError('the bundle is not a valid ES module', { hint, cause: failure });
  }
}

export function checkBundle(router: Router, code: string): void {
  const { options } = router.build;
  const scripts = (): string[] =>
    [...router.bundled].filter((file) => isScript(file) && isFile(file)).sort();
  // An ES module that is the entry point simply waits.
  const canWait = options.format === 'esm' && singleEntry(options) !== undefined;
  if (!canWait && code.includes('__webpack_require__.a(')) {
    warnOfTopLevelAwait(router, scripts());
  }
  if (options.format === 'esm') refuseSloppySyntax(router, code, scripts());
}
