import path from 'node:path';
import { isInside, realPath, statOf } from '../files/paths.js';
import type { Build, Output } from '../plugin/types.js';
import type { Assessment } from './freshness.js';
import { ARROW } from './input-values.js';
import type { BundledPackage } from './npm-packages.js';
import { probedInputs } from './probed-inputs.js';
import { staticInputs } from './static-inputs.js';
import { dependencyNames, pluginFileKeys, toolKeys } from './tool-inputs.js';

export interface Observation {
  readonly output: Output;
  readonly build: Build;
  /** When the build began, as `Date.now()` gives it. */
  readonly started: number;
}

/** The real paths of these files, but for those that the build made itself. */
export function realInputs(files: readonly string[] = [], { buildDir }: Build): string[] {
  return files.map(realPath).filter((file) => !isInside(buildDir, file));
}

/** Which copy of each other the bundled packages get. Links and hoisting decide that. */
function packageKeys(
  packages: readonly BundledPackage[],
  { reader, inventory }: Assessment,
): string[] {
  const bundled = new Set(packages.map(({ name }) => name));
  const sections = ['dependencies', 'peerDependencies', 'optionalDependencies'];
  const installed = path.join(inventory.workingDir, 'node_modules');
  const hoisted = [...bundled].filter(
    (name) => !statOf(path.join(installed, name)) && reader.findPackage(name, inventory.workingDir),
  );
  return [
    ...hoisted.map((name) => `package:${reader.nameOf(inventory.workingDir)}${ARROW}${name}`),
    ...packages.flatMap(({ manifest }) => {
      if (!manifest) return [];
      const folder = realPath(path.dirname(manifest));
      const edges = dependencyNames(folder, sections)
        .filter((name) => bundled.has(name))
        .map((name) => `package:${reader.nameOf(folder)}${ARROW}${name}`);
      return [`file:${reader.nameOf(path.join(folder, 'package.json'))}`, ...edges];
    }),
  ];
}

/** All that a build read or looked for beyond its declared inputs, each with its value. */
export async function observedInputs(
  assessment: Assessment,
  { output, build, started }: Observation,
  packages: readonly BundledPackage[],
): Promise<Map<string, string>> {
  const { context, inventory, reader } = assessment;
  const { paths } = inventory;
  const declared = new Set(
    inventory.sources.filter(({ role }) => role !== 'external').map(({ file }) => file),
  );
  const consulted = realInputs(output.consulted, build);
  // Advice may have added sources.
  const sources = build.sources.filter(({ role }) => role !== 'external').map(({ file }) => file);
  const added = realInputs(
    sources.filter((file) => !declared.has(file)),
    build,
  );
  const read = new Set([...declared, ...added, ...realInputs(output.bundled, build), ...consulted]);
  const tools = consulted
    .filter((file) => path.basename(file) === 'package.json' && paths.isInstalled(file))
    .map((file) => path.dirname(file));
  const { projectDir, buildDir } = build;
  const { probed, listed, keys: staticKeys } = staticInputs(output, build);
  const probes = { probed, read, projectDir, buildDir };
  const { keys: probedKeys, absent } = probedInputs(probes, inventory, reader);

  const keys = new Set([
    ...[...read].filter((file) => !declared.has(file)).map((file) => `file:${reader.nameOf(file)}`),
    ...probedKeys,
    ...realInputs(listed, build).map((folder) => `folder:${reader.nameOf(folder)}`),
    ...staticKeys,
    ...(output.absent ?? []).map(
      ({ importer, request }) => `import:${paths.nameOf(importer)}${ARROW}${request}`,
    ),
    ...packageKeys(packages, assessment),
    ...toolKeys(tools, reader),
    ...(await pluginFileKeys(context.extensions.files)),
  ]);

  // The values are taken now, so they would vouch for an edit that the build came too early for.
  const wasEdited = (place: string): boolean => {
    const modified = Math.floor(statOf(place)?.mtimeMs ?? 0);
    return modified > started && modified <= Date.now() && !!paths.rootOf(place);
  };
  const inputs = new Map(absent);
  for (const key of keys) {
    const value = reader.valueAt(key);
    const name = /^(?:file|path|manifest|folder):(.*)/s.exec(key)?.[1];
    if (value === undefined) continue;
    inputs.set(key, name && reader.placesOf(name).some(wasEdited) ? 'edited meanwhile' : value);
  }
  return inputs;
}
