import type { Source } from '@calmjs/core';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import {
  chooseRegistries,
  collectSources,
  describeAbsentPackage,
  exportName,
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
    for (const source of sources) {
      listed.push({
        source,
        shadows: shadowed.filter((other) => exportName(other) === exportName(source)),
      });
    }
  }
  return listed;
}
