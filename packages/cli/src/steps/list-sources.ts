import type { Source } from '@calmjs/core';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import {
  chooseRegistries,
  collectSources,
  describeAbsentPackage,
  exportName,
  findOverrides,
  frontendSources,
} from '@calmjs/core/internal/registry';
import type { Arguments } from '../arguments/command.js';

export interface ListedSource {
  readonly source: Source;
  /** Earlier sources of the same name. */
  readonly shadows: readonly Source[];
}

/** The scripts and then the stylesheets of a project. Nothing needs to be installed from npm. */
export async function listSources(context: BuildContext, args: Arguments): Promise<ListedSource[]> {
  const sourceRegistries = args.list('source-registry');
  const listed: ListedSource[] = [];
  for (const family of sourceRegistries.length > 0
    ? (['script'] as const)
    : (['script', 'style'] as const)) {
    const registries = await chooseRegistries(context, family, { sourceRegistries });
    const { sources, shadowed, exports } = await collectSources(context, registries);
    for (const item of exports) {
      if (item.folders.length === 0) context.log.warn(describeAbsentPackage(item));
    }
    const inFolders = sourceRegistries.length > 0 ? [] : frontendSources(context.graph, family);
    for (const source of [...sources, ...inFolders]) {
      listed.push({
        source,
        shadows: shadowed.filter((other) => exportName(other) === exportName(source)),
      });
    }
  }
  if (sourceRegistries.length > 0) return listed;
  const overrides = findOverrides(
    context.graph,
    listed.map(({ source }) => source),
    context.log,
  );
  return listed.map(({ source, shadows }) => {
    const file = overrides.get(source.file);
    return file
      ? { source: { ...source, file, owner: context.graph.name }, shadows: [...shadows, source] }
      : { source, shadows };
  });
}
