import { createRequire } from 'node:module';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import type { Workspace } from '../install/workspace.js';

/** Loads a package of the site's own install. */
export function requireInstalled<T>(
  { npmDir }: Workspace,
  name: string,
): { exports: T; file: string } {
  const load = createRequire(path.join(npmDir, 'index.js'));
  try {
    return { exports: load(name), file: load.resolve(name) };
  } catch (cause) {
    throw new CalmjsError(
      `cannot load the npm package ${name}: ${errorMessage(cause).split('\n')[0]}`,
      {
        hint: 'Run calmjs build without --no-install.',
        cause,
      },
    );
  }
}
