import path from 'node:path';
import { VERSION } from '../base/version.js';
import type { JsonObject } from '../files/json.js';
import { isFile, isInside, toPosix } from '../files/paths.js';
import { findToolchain } from '../plugin/context.js';
import { isPathEntry } from './builder-options.js';
import { describeContent } from './digests.js';
import { digestOfAll } from './fingerprint.js';
import type { Assessment } from './freshness.js';
import { fileNotices } from './notices.js';
import { bundledPackages, versionsByName } from './npm-packages.js';
import { type Observation, observedInputs, realInputs } from './observed-inputs.js';
import { bundledDistributions } from './python-packages.js';

const inProject = (projectDir: string, file: string): string =>
  toPosix(path.relative(projectDir, file));

/** The project's files that an entry's imports lead to, which its sdist has to have. */
function projectSources({ output, build }: Observation): string[] {
  const { projectDir, paths } = build;
  const files = realInputs(output.imported ?? output.bundled, build)
    .filter((file) => isInside(projectDir, file) && !paths.isInstalled(file) && isFile(file))
    .map((file) => inProject(projectDir, file))
    // An environment may lie in the project.
    .filter((name) => !/(^|\/)(\.|(site|dist)-packages\/)/.test(name));
  return [...new Set(files)].sort();
}

/** The `notices` field. A file outside the packages is named from the project's folder. */
function noticesByFile({ output, build }: Observation): JsonObject {
  const { projectDir, paths } = build;
  const exported = build.sources.filter(({ role }) => role === 'export').map(({ file }) => file);
  const nameOf = (file: string): string =>
    !paths.rootOf(file) && isInside(projectDir, file)
      ? inProject(projectDir, file)
      : paths.nameOf(file);
  const files = realInputs(
    [...(output.bundled ?? []), ...(output.imported ? [] : exported)],
    build,
  );
  return Object.fromEntries(
    fileNotices(files, paths, nameOf).map(({ name, text }) => [name, text]),
  );
}

/** An entry of calmjs_artifacts.json; docs/internals/formats.md describes its fields. */
export async function describeArtifact(
  assessment: Assessment,
  observation: Observation,
): Promise<JsonObject> {
  const { context, builder, declared } = assessment;
  const { output, build } = observation;
  const { toolchain, from } = findToolchain(context, builder.toolchain);
  const sources = new Set(build.sources.map(({ file }) => file));
  const bundled = realInputs(output.bundled, build).filter((file) => !sources.has(file));
  const packages = bundledPackages(bundled, build.paths);
  const credited = bundledDistributions(bundled, build).map(
    ({ name, version }) => [name, version] as const,
  );
  const inputs = new Map([
    ...declared,
    ...credited.map(([name, version]) => [`files-of:${name}`, version] as const),
    ...(await observedInputs(assessment, observation, packages)),
  ]);

  const provider = {
    project_name: from.owner?.name ?? (from.file ? from.plugin.name : 'calmjs'),
    version: from.owner?.version ?? VERSION,
  };
  const bases = toolchain.claims?.length
    ? toolchain.claims
    : [`${from.plugin.name}:${toolchain.name}`];
  const notices = noticesByFile(observation);
  return {
    builder: builder.claims,
    toolchain_bases: bases.map((base) => ({ [base]: provider })),
    toolchain_bin: toolchain.engine(build.options, context.workingDir),
    ...describeContent(output.code),
    npm: versionsByName(packages),
    ...(credited.length > 0 && { python: Object.fromEntries(credited) }),
    ...(Object.keys(notices).length > 0 && { notices }),
    ...(isPathEntry(build.options.entry) && { sources: projectSources(observation) }),
    inputs: Object.fromEntries(inputs),
    inputs_digest: digestOfAll(inputs),
  };
}
