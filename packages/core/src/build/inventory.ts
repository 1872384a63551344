import { CalmjsError } from '../base/errors.js';
import { nearestAmong } from '../files/paths.js';
import { distributionsOf, type Method } from '../graph/graph.js';
import { OWN_FOLDER } from '../graph/project-settings.js';
import { manifestDeclarations, npmPackages } from '../manifest/flatten.js';
import type { BuildContext } from '../plugin/context.js';
import type { Frontend } from '../python/frontends.js';
import { chooseRegistries, type SourceChoice } from '../registry/choose-registries.js';
import {
  collectSources,
  describeAbsentPackage,
  describeEmptyExport,
  loaderRules,
} from '../registry/collect-sources.js';
import { frontendSources, withFolderExports } from '../registry/frontend-files.js';
import type { ExportedFolder, Family, Source } from '../registry/types.js';
import { collectVendored, vendoredDeclarations } from '../registry/vendored.js';
import { portablePaths } from '../resolve/portable-paths.js';
import { PythonFiles } from '../resolve/python-files.js';
import type { Inventory } from '../resolve/types.js';

const asExportedFolder = ({ name, path }: Frontend): ExportedFolder => ({
  key: name,
  module: name || OWN_FOLDER,
  path,
  files: [],
});

export async function takeInventory(
  context: BuildContext,
  family: Family,
  selection: SourceChoice = {},
  { lacksInstall = false } = {},
): Promise<Inventory> {
  const { graph, workingDir, log } = context;
  const ownersUnder = (method?: Method): Set<string> =>
    new Set(distributionsOf(graph, method).map(({ name }) => name));
  const included = ownersUnder(selection.sourcepathMethod);
  const bundled = ownersUnder(selection.bundlepathMethod);

  const registries = await chooseRegistries(context, family, selection);
  const collection = await collectSources(context, registries);
  const { exports, shadowed } = collection;
  for (const item of exports) if (item.folders.length === 0) log.warn(describeAbsentPackage(item));
  for (const { name, owner } of shadowed) {
    log.info(`${name} of ${owner} is shadowed by a later one`);
  }
  const inFolders = frontendSources(graph, family);
  const offered = [...collection.sources, ...inFolders];
  const sources = (family === 'script' ? withFolderExports(offered, graph) : offered).map(
    (source): Source =>
      included.has(source.owner) || (source.role === 'private' && source.kind !== 'style')
        ? source
        : { ...source, role: 'external' },
  );

  const wanted = new Set(
    manifestDeclarations(graph)
      .filter(({ node, value }) => value !== null && bundled.has(node.distribution.name))
      .map(({ name }) => name),
  );
  const installFolders = vendoredDeclarations(graph, family).map(({ section }) => section);
  // Where nothing is installed, the extras are listed as external ones, which need not be there.
  const present = lacksInstall ? new Set<string>() : bundled;
  const vendored = collectVendored(graph, family, workingDir, present, context.projectDir);
  const folders = exports.flatMap((item) => item.folders);
  const frontends = new Set(graph.frontends.map((frontend) => frontend.path));
  const isLinkedIn = ({ file }: Source): boolean => !nearestAmong(frontends, file);
  const pythonFiles = new PythonFiles(graph);
  return {
    packages: graph.named.map(({ distribution }) => distribution.name),
    sources,
    vendored,
    npm: new Map(npmPackages(graph).map(({ name }) => [name, { external: !wanted.has(name) }])),
    workingDir,
    paths: portablePaths(
      workingDir,
      new Set(['node_modules', ...installFolders]),
      [...folders, ...graph.frontends.map(asExportedFolder)],
      [...collection.sources, ...inFolders.filter(isLinkedIn)],
      pythonFiles,
    ),
    exportedFolders: [...folders, ...graph.frontends].map((folder) => folder.path),
    frontends: graph.frontends,
    pythonFiles,
    incomplete: graph.lost?.map(({ owner }) => owner),
    emptyExports: exports
      .filter(
        ({ count, distribution }) =>
          count === 0 && graph.named.some((node) => node.distribution === distribution),
      )
      .map(describeEmptyExport),
    loaderRules: loaderRules(graph, registries),
    leftOut: graph.leftOut,
  };
}

/** An artifact with no module in it is a fault when the entry points promise some. */
export function refuseEmpty({ sources, vendored, frontends, emptyExports = [] }: Inventory): void {
  if (sources.length + vendored.length + frontends.length > 0 || emptyExports.length === 0) return;
  throw new CalmjsError(['there is nothing to build', ...emptyExports].join('\n  '), {
    hint: "Correct the entry point, or add the files to the package's data and install it again.",
  });
}
