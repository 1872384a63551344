import path from 'node:path';
import { CalmjsError, type Logger } from '@calmjs/core';
import { readTextIfAny } from '@calmjs/core/internal/files';
import { npmPackageName } from '@calmjs/core/internal/resolve';
import { parseScript } from '../plugins/scripts/parse.js';

function importsVitest(file: string): boolean {
  const text = readTextIfAny(file);
  const nodes = text.includes('vitest') ? parseScript(text, path.extname(file))?.nodes : [];
  return !!nodes?.some(
    (node) => node.type === 'ImportDeclaration' && npmPackageName(node.source.value) === 'vitest',
  );
}

/** Leaves Vitest's tests to Vitest. A file that is named itself stays, and fails with the reason. */
export function withoutVitestFiles(
  tests: readonly string[],
  named: readonly string[],
  log: Logger,
): string[] {
  const others = tests.filter((file) => !named.includes(file) && importsVitest(file));
  if (others.length === tests.length) {
    throw new CalmjsError('all the test files import vitest, which calmjs test does not run', {
      hint: 'Run them with npx vitest.',
    });
  }
  for (const file of others) log.info(`${file} is left to Vitest`);
  return tests.filter((file) => !others.includes(file));
}
