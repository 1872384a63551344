import type { Build, Linker, Output } from '@calmjs/core';
import { refuseCharacters, stageCopies } from '@calmjs/core/internal/build';
import { withStackAsNeeded } from '@calmjs/parse/internal';
import { finishBundle } from './finish.js';
import type { WebpackOptions } from './options.js';
import { checkEncodings, reportProblems } from './problems.js';
import { Session } from './session.js';
import { AWKWARD, StandIns } from './stand-ins.js';

export function createLinker(watching: boolean): Linker<WebpackOptions> {
  const standIns = new StandIns(watching);
  const session = new Session(standIns, watching);

  async function link(build: Build<WebpackOptions>): Promise<Output> {
    refuseCharacters(build.buildDir, AWKWARD, 'webpack');
    const { stats, assets, router, unrouted } = await session.compile(build);
    reportProblems({ build, router, standIns, stats });
    checkEncodings([...router.loaded, ...unrouted]);
    const { contextDependencies, missingDependencies, fileDependencies } = stats.compilation;
    return {
      ...(await finishBundle(router, assets, standIns)),
      bundled: [...router.bundled, ...unrouted],
      consulted: [...router.consulted],
      listed: [...router.listed, ...contextDependencies],
      probed: [...router.types.probed, ...missingDependencies, ...fileDependencies],
    };
  }

  return {
    // webpack reads the sources where they are; the copies are for the user to look at.
    stage: (build) => (build.keepsBuildDir ? stageCopies(build) : undefined),
    link: (build) => withStackAsNeeded(() => link(build)),
    close: () => session.close(),
  };
}
