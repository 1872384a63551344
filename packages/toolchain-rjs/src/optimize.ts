import { createRequire } from 'node:module';
import { CalmjsError } from '@calmjs/core';
import { errorMessage, toPosix } from '@calmjs/core/internal';

/** The content of build.js. Its paths are relative to the build directory. */
export interface Profile {
  readonly baseUrl: string;
  readonly out: string;
  readonly include: readonly string[];
  readonly paths: Readonly<Record<string, string>>;
  readonly [option: string]: unknown;
}

export interface Callbacks {
  onBuildRead(id: string, file: string, content: string): string;
  onBuildWrite(id: string, file: string, content: string): string;
}

interface RequireJs {
  optimize(config: object, done: () => void, failed: (error: unknown) => void): void;
}

export const OUTPUT_FILE = '__calmjs__/artifact.js';

export function profileFor(include: readonly string[], paths: Profile['paths']): Profile {
  return {
    baseUrl: '.',
    out: OUTPUT_FILE,
    optimize: 'none',
    // The staged files are finished: r.js must not strip "use strict" or act on comments.
    useStrict: true,
    skipPragmas: true,
    skipModuleInsertion: true,
    include,
    paths,
  };
}

// r.js keeps the state of a build in its module, so builds take turns.
let lastRun: Promise<unknown> = Promise.resolve();

export function runOptimizer(
  buildDir: string,
  profile: Profile,
  callbacks: Callbacks,
): Promise<void> {
  const requirejs: RequireJs = createRequire(import.meta.url)('requirejs');
  const baseUrl = toPosix(buildDir);
  const config = {
    ...profile,
    ...callbacks,
    baseUrl,
    out: `${baseUrl}/${profile.out}`,
    logLevel: 4,
  };
  const run = lastRun
    .then(
      () =>
        new Promise<void>((resolve, reject) => requirejs.optimize(config, () => resolve(), reject)),
    )
    .catch((cause: unknown) => {
      const message = errorMessage(cause)
        .replace(/\n\s+at .*/g, '')
        .split(`${baseUrl}/`)
        .join('');
      throw new CalmjsError(`r.js failed: ${message.trim()}`, {
        hint: 'Pass --build-dir DIR to look at what it was given.',
        cause,
      });
    });
  lastRun = run.catch(() => {});
  return run;
}
