import { createRequire } from 'node:module';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { dependencyVersion } from '@calmjs/core/internal/resolve';
import { raiseNativeStack } from '@calmjs/parse/internal/native-stack';
import type webpack from 'webpack';
import type { WebpackOptions } from './options.js';

/** Rspack mirrors the part of webpack's API that we use. */
export type Engine = typeof webpack;

/** Rspack is a native, optional dependency, so the working directory may supply it. */
export function findEngine(engine: WebpackOptions['engine'], workingDir: string) {
  const name = engine === 'rspack' ? '@rspack/core' : 'webpack';
  const hint = `Run npm install --no-save ${name} in ${workingDir}, or use another --engine.`;
  for (const from of [import.meta.url, path.join(workingDir, 'index.js')]) {
    const resolver = createRequire(from);
    const version = dependencyVersion(resolver, name);
    if (version === undefined) continue;
    const load = (): Engine => {
      try {
        if (engine === 'rspack') raiseNativeStack();
        const loaded: Engine & { rspack?: Engine } = resolver(name);
        return loaded.rspack ?? loaded;
      } catch (error) {
        throw new CalmjsError(`cannot load ${name}: ${errorMessage(error)}`, {
          hint,
          cause: error,
        });
      }
    };
    return { version, load };
  }
  throw new CalmjsError(`the npm package ${name} is not installed`, { hint });
}
