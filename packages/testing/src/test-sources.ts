import path from 'node:path';
import { CalmjsError, type Source } from '@calmjs/core';
import { findNamed, parseArgument } from '@calmjs/core/internal/graph';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import {
  chooseRegistries,
  collectSources,
  describeAbsentPackage,
  registryNames,
  type SourceChoice,
} from '@calmjs/core/internal/registry';

export interface TestChoice extends SourceChoice {
  /** Take the tests from these packages instead of the named ones. */
  readonly testPackages: readonly string[];
  readonly testRegistries: readonly string[];
}

export interface TestSources {
  /** The files that run, and those that they can import. */
  readonly all: readonly Source[];
  readonly tests: readonly Source[];
}

/** `calmjs.module` has `calmjs.module.tests`, and `calmjs.module.loader` has `calmjs.module.tests.loader`. */
const testRegistryOf = (name: string): string =>
  name.replace(/(\.tests)?(\.(?:webpack)?loader)?$/, '.tests$2');

export async function collectTests(
  context: BuildContext,
  choice: TestChoice,
): Promise<TestSources> {
  const { graph, log } = context;
  const distributions =
    choice.testPackages.length > 0
      ? await Promise.all(
          choice.testPackages.map((text) => findNamed(graph.environment, parseArgument(text).name)),
        )
      : graph.named.map(({ distribution }) => distribution);
  const isDeclared = (name: string): boolean =>
    distributions.some(({ entryPoints }) => entryPoints.some(({ group }) => group === name));
  const wanted =
    choice.testRegistries.length > 0
      ? choice.testRegistries
      : registryNames(context, 'script', choice).map(testRegistryOf);
  const names = choice.testRegistries.length > 0 ? wanted : wanted.filter(isDeclared);
  const registries =
    names.length > 0 ? await chooseRegistries(context, 'script', { sourceRegistries: names }) : [];
  const { sources, exports } = await collectSources(context, registries, distributions);
  for (const item of exports) if (item.folders.length === 0) log.warn(describeAbsentPackage(item));

  const tests = sources.filter(
    ({ kind, file }) => kind === 'module' && path.basename(file).startsWith('test'),
  );
  if (tests.length > 0) return { all: sources, tests };
  throw new CalmjsError(`found no tests in ${distributions.map(({ name }) => name).join(', ')}`, {
    hint: `List a package under the [${wanted[0] ?? 'calmjs.module.tests'}] entry points, with files whose names start with "test".`,
  });
}
