import path from 'node:path';
import type { Output, OutputFile } from '@calmjs/core';
import {
  bundledDistributions,
  bundledPackages,
  describeContent,
  distributionNotices,
  fileNotices,
  formatFileNotices,
  licenseFiles,
  licenseNotices,
  versionsByName,
} from '@calmjs/core/internal/artifact';
import { VERSION } from '@calmjs/core/internal/base';
import {
  compareText,
  formatJson,
  isFile,
  isInside,
  sha256OfFile,
  toPosix,
} from '@calmjs/core/internal/files';
import { graphVersions } from '@calmjs/core/internal/graph';
import { contentOf } from '../plugins/assets/large-assets.js';
import { RSBUILD_VERSIONS } from '../rsbuild-version.js';
import type { Site } from '../site/site.js';
import type { Lookups } from '../site/static-lookups.js';
import { MANIFEST_FILE } from './manifest.js';
import { LICENSES_FILE, RECORD_FILE } from './publish.js';

/** The output's files with the licences and the provenance, and the files read for those. */
export function withRecord(
  { graph, root, links, scripts, styles }: Site,
  { code, files = [], bundled = [] }: Output,
  lookups: Lookups,
): { files: OutputFile[]; read: string[] } {
  const { paths } = scripts;
  const packages = bundledPackages(bundled, paths);
  // A file that Rspack sees through no link is the project's.
  const isProjectFile = (file: string): boolean =>
    !!graph.projectRoot && isInside(root, file) && links.place(file) === file;
  // An editable dependency may lie in the project's folder, and is then imported by its name.
  const usesNames = Object.keys(lookups).length > 0;
  const distributions = bundledDistributions(
    bundled.filter((file) => usesNames || !isProjectFile(file)),
    { ...scripts, sources: [...scripts.sources, ...styles.sources] },
  );
  const nameOf = (file: string): string =>
    isProjectFile(file) ? toPosix(path.relative(root, file)) : paths.nameOf(file);
  // An npm package's version stands for its files.
  const sources = bundled
    .filter((file) => !paths.isInstalled(file) && isFile(file))
    .map((file) => [nameOf(file), file] as const)
    .sort(([a], [b]) => compareText(a, b));
  const inputs = sources.map(([name, file]) => [`file:${name}`, sha256OfFile(file).slice(0, 16)]);
  const notices = formatFileNotices(fileNotices(bundled, paths, nameOf));
  const all = [
    ...files,
    {
      name: LICENSES_FILE,
      content: licenseNotices(packages) + distributionNotices(distributions) + notices,
    },
  ];
  const entry = {
    builder: 'calmjs build',
    toolchain_bases: [{ 'calmjs.site:site': { project_name: 'calmjs', version: VERSION } }],
    toolchain_bin: ['rsbuild', RSBUILD_VERSIONS['@rsbuild/core']],
    ...describeContent(code),
    npm: versionsByName(packages),
    ...(distributions.length > 0 && {
      python: Object.fromEntries(distributions.map(({ name, version }) => [name, version])),
    }),
    inputs: Object.fromEntries(inputs),
    files: Object.fromEntries(all.map((file) => [file.name, describeContent(contentOf(file))])),
  };
  const record = {
    format_version: 1,
    versions: graphVersions(graph),
    calmjs_artifacts: { [MANIFEST_FILE]: entry },
  };
  return {
    files: [...all, { name: RECORD_FILE, content: formatJson(record) }],
    read: [
      ...packages.flatMap((item) => [item.manifest ?? [], licenseFiles(item)].flat()),
      ...distributions.flatMap((item) => item.licenseFiles),
    ],
  };
}
