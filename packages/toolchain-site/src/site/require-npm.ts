import { createRequire } from 'node:module';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import type { Workspace } from '../install/index.js';

const requireIn = ({ npmDir }: Workspace): NodeJS.Require =>
  createRequire(path.join(npmDir, 'index.js'));

function explaining<T>(name: string, load: () => T): T {
  try {
    return load();
  } catch (cause) {
    throw new CalmjsError(
      `cannot load the npm package ${name}: ${errorMessage(cause).split('\n')[0]}`,
      { hint: 'Run calmjs build without --no-install.', cause },
    );
  }
}

/** Loads a package of the site's own install. */
export const requireNpm = (workspace: Workspace, name: string): unknown =>
  explaining(name, () => requireIn(workspace)(name));

export const resolveNpm = (workspace: Workspace, name: string): string =>
  explaining(name, () => requireIn(workspace).resolve(name));
