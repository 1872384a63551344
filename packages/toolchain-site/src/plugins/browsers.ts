import { CalmjsError } from '@calmjs/core';
import type { ModifyBundlerChainUtils } from '@rsbuild/core';
import type { Site } from '../site/site.js';

type Bundler = ModifyBundlerChainUtils['rspack'];

export const DEFAULT_BROWSERS = ['chrome >= 107', 'edge >= 107', 'firefox >= 104', 'safari >= 16'];

export function browsersOf({ settings }: Site): string[] {
  return settings.custom.output?.overrideBrowserslist ?? settings.browserslist ?? DEFAULT_BROWSERS;
}

/** esbuild's name for each of Browserslist's that it knows. */
const ENGINES = new Map([
  ...['chrome', 'edge', 'firefox', 'ie', 'opera', 'safari'].map((name) => [name, name] as const),
  ['and_chr', 'chrome'],
  ['and_ff', 'firefox'],
  ['ios_saf', 'ios'],
]);

/** Rspack may answer a list that it cannot read with another. That one will lack BlackBerry. */
const MARKER = 'bb';

function versionsIn(list: readonly string[], rspack: Bundler): Record<string, string> | undefined {
  try {
    const { targets } = rspack({
      target: `browserslist:${[...list, `${MARKER} 10`].join(',')}`,
      // Rspack would work these out from package.json and from the browsers, and could fail to.
      output: { uniqueName: 'calmjs', chunkFormat: false },
    }).target;
    return targets?.[MARKER] ? targets : undefined;
  } catch {
    return undefined;
  }
}

/** The oldest version of each browser in a browserslist, as in `safari16.0.0`. */
export function oldestBrowsers(list: readonly string[], rspack: Bundler): string[] {
  const versions = versionsIn(list, rspack);
  if (!versions) {
    throw new CalmjsError(
      `the browserslist has an unknown browser or version: ${list.join(', ')}`,
      {
        hint: 'Correct it in .browserslistrc or package.json. A line reads like "safari >= 16" or "defaults".',
      },
    );
  }
  return Object.entries(versions).flatMap(([name, version]) =>
    ENGINES.has(name) ? `${ENGINES.get(name)}${version}` : [],
  );
}
