import { takeInventory } from '../build/inventory.js';
import { advisedInventory } from '../build/pipeline.js';
import type { BuildContext, ContextOptions } from '../plugin/context.js';
import { FRONTEND_GROUP } from '../python/frontends.js';
import { checkArtifacts } from './artifacts.js';
import { checkScriptBuilds, rehearseToolchain } from './builds.js';
import { type Finding, guarded } from './finding.js';
import { checkScriptImports } from './imports.js';

/** Only Sass can tell what a stylesheet imports. */
async function checkStylesheets(context: BuildContext): Promise<Finding[]> {
  const { sources, packages } = await takeInventory(context, 'style');
  const entries = sources.filter(
    ({ name, owner, role }) =>
      /\/_?index$/.test(name) && role === 'export' && packages.includes(owner),
  );
  const isForSite = entries.every(({ registry }) => registry === FRONTEND_GROUP);
  if (entries.length === 0 || (isForSite && context.graph.projectRoot)) return [];
  // A site takes in the files that a url() names, so there they do not dangle.
  const options = isForSite ? { urls: 'inline' } : {};
  return [...(await rehearseToolchain(context, 'scss', 'imports', options)).findings];
}

const placesIn = (message: string): string[] => message.match(/(?<![^\s:])[^\s:]+\.\w+:\d+/g) ?? [];

/**
 * Rehearses the builds. One stops at its first fault, so the scripts that none got through are
 * also read one by one.
 */
export async function checkSources(
  context: BuildContext,
  packages: readonly string[],
  options: ContextOptions,
  isSite = false,
): Promise<Finding[]> {
  const artifacts = await checkArtifacts(context, packages, options);
  const rehearsals = [...artifacts.rehearsals];
  const scripts = await guarded('imports', async () => {
    // A missing extra is another check's finding, and should not hide this one's.
    const inventory = await advisedInventory(context, 'webpack').catch(() =>
      advisedInventory(context, 'webpack', { bundlepathMethod: 'none' }),
    );
    rehearsals.push(...(await checkScriptBuilds(context, inventory, artifacts.toolchains)));
    const sources = inventory.sources.filter(
      ({ registry }) => !isSite || registry !== FRONTEND_GROUP,
    );
    const approved = new Set(rehearsals.flatMap((item) => item.approved));
    return checkScriptImports({ ...inventory, sources }, approved);
  });
  const styles = artifacts.toolchains.has('scss')
    ? []
    : await guarded('imports', () => checkStylesheets(context));
  const reported = new Set(
    scripts.filter(({ level }) => level === 'fault').flatMap(({ message }) => placesIn(message)),
  );
  const isNew = ({ level, message }: Finding): boolean =>
    level !== 'fault' ||
    placesIn(message).length === 0 ||
    placesIn(message).some((place) => !reported.has(place));
  const built = rehearsals.flatMap(({ findings }) => findings).filter(isNew);
  return [...scripts, ...styles, ...built, ...artifacts.findings];
}
