import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { toPosix } from '@calmjs/core/internal/files';

/** The content of build.js. Its paths are relative to the build directory. */
export interface Profile {
  readonly baseUrl: string;
  readonly out: string;
  readonly include: readonly string[];
  readonly paths: Readonly<Record<string, string>>;
  readonly [option: string]: unknown;
}

interface Callbacks {
  onBuildRead(id: string, file: string, content: string): string;
  onBuildWrite(id: string, file: string, content: string): string;
}

interface RequireJs {
  optimize(config: object, done: () => void, failed: (error: unknown) => void): void;
}

const OUTPUT_FILE = '__calmjs__/artifact.js';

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

/** What r.js reads in place of a module's file, by id. */
export type Outlines = ReadonlyMap<string, string>;

/** The text of build.js, which shows r.js the same outlines as a build here does. */
export function buildScript(profile: Profile, outlines: Outlines): string {
  return `(function () {
    var profile = ${JSON.stringify(profile, null, 4).replaceAll('\n', '\n    ')};
    var outlines = new Map(${JSON.stringify([...outlines])});
    var contents = new Map();
    profile.onBuildRead = function (id, file, content) {
        if (!outlines.has(id)) return content;
        contents.set(id, content);
        return outlines.get(id);
    };
    profile.onBuildWrite = function (id, file, content) {
        return contents.has(id) ? contents.get(id) : content;
    };
    return profile;
})()
`;
}

// r.js keeps the state of a build in its module, so builds take turns.
let lastRun: Promise<unknown> = Promise.resolve();

function runOptimizer(buildDir: string, profile: Profile, callbacks: Callbacks): Promise<void> {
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
        .replace(/\n[ \t]+at .*/g, '')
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

interface Optimized {
  readonly code: string;
  /** The ids in the order in which they were written. */
  readonly order: readonly string[];
}

/**
 * Runs r.js, which reads a module that has an outline as that outline, and writes it whole. While
 * no outline changes and no plugin runs, its last layout holds, and r.js is not run again.
 */
export function createOptimizer() {
  let last: { key: string; order: string[] } | undefined;
  return async (buildDir: string, profile: Profile, outlines: Outlines): Promise<Optimized> => {
    const staged = (id: string): string => readFileSync(path.join(buildDir, `${id}.js`), 'utf8');
    // r.js ends each module with an empty line.
    const joined = (order: readonly string[]): string =>
      order.map((id) => `${staged(id)}\n`).join('');
    const key = JSON.stringify([profile, [...outlines.values()]]);
    if (last?.key === key) return { code: joined(last.order), order: last.order };

    const order: string[] = [];
    const contents = new Map<string, string>();
    await runOptimizer(buildDir, profile, {
      onBuildRead(id, _file, content) {
        if (outlines.has(id)) contents.set(id, content);
        return outlines.get(id) ?? content;
      },
      onBuildWrite(id, _file, content) {
        order.push(id);
        return contents.get(id) ?? content;
      },
    });
    const code = readFileSync(path.join(buildDir, OUTPUT_FILE), 'utf8');
    const isPlainJoin =
      order.every((id) => outlines.has(id)) &&
      code === order.map((id) => `${contents.get(id)}\n`).join('');
    last = isPlainJoin ? { key, order } : undefined;
    return { code, order };
  };
}
