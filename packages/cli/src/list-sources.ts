import type { Source } from '@calmjs/core';
import {
  chooseRegistries,
  collectSources,
  describeAbsentPackage,
  exportName,
  type Project,
} from '@calmjs/core/internal';
import type { Arguments } from './command.js';

export interface ListedSource {
  readonly source: Source;
  /** Earlier sources of the same name. */
  readonly shadows: readonly Source[];
}

/** The scripts and then the stylesheets of a project. Nothing needs to be installed from npm. */
export async function listSources(project: Project, args: Arguments): Promise<ListedSource[]> {
  const sourceRegistries = args.list('source-registry');
  const listed: ListedSource[] = [];
  for (const family of sourceRegistries.length > 0
    ? (['script'] as const)
    : (['script', 'style'] as const)) {
    const registries = await chooseRegistries(project, family, { sourceRegistries });
    const { sources, shadowed, exports } = await collectSources(project, registries);
    for (const item of exports) {
      if (item.folders.length === 0) project.log.warn(describeAbsentPackage(item));
    }
    for (const source of sources) {
      listed.push({
        source,
        shadows: shadowed.filter((other) => exportName(other) === exportName(source)),
      });
    }
  }
  return listed;
}
