import { VERSION } from '../base/version.js';
import type { JsonObject } from '../files/json.js';
import { isInside, realPath } from '../files/paths.js';
import { type BuildContext, findToolchain } from '../plugin/context.js';
import type { Build, Output } from '../plugin/types.js';
import { absentImportKeys, importInputs } from './absent-imports.js';
import { describeContent } from './digests.js';
import { digestOfAll, fileInput } from './fingerprint.js';
import type { Assessment } from './freshness.js';
import { bundledPackages, versionsByName } from './npm-packages.js';

/** An entry of calmjs_artifacts.json; docs/artifacts.md describes its fields. */
export function describeArtifact(
  context: BuildContext,
  { builder, inventory, declared, digestOf }: Assessment,
  { output, build }: { output: Output; build: Build },
): JsonObject {
  const { paths } = build;
  const { toolchain, from } = findToolchain(context, builder.toolchain);
  const sources = new Set(build.sources.map(({ file }) => file));
  const others = (files: readonly string[] = []): string[] =>
    files.map(realPath).filter((file) => !sources.has(file) && !isInside(build.buildDir, file));

  const inputs = new Map([
    ...declared,
    ...importInputs(absentImportKeys(output, build), inventory),
  ]);
  const count = (file: string, name = paths.nameOf(file)): void => {
    const digest = fileInput(file, build, digestOf);
    if (digest) inputs.set(`file:${name}`, digest);
  };
  const bundled = others(output.bundled);
  for (const file of [...bundled, ...others(output.consulted)]) count(file);

  const packages = bundledPackages(bundled, paths);
  for (const { manifest, manifestName } of packages) if (manifest) count(manifest, manifestName);

  const provider = {
    project_name: from.owner?.name ?? (from.file ? from.plugin.name : 'calmjs'),
    version: from.owner?.version ?? VERSION,
  };
  const bases = toolchain.claims?.length
    ? toolchain.claims
    : [`${from.plugin.name}:${toolchain.name}`];
  return {
    builder: builder.claims,
    toolchain_bases: bases.map((base) => ({ [base]: provider })),
    toolchain_bin: toolchain.engine(build.options, context.workingDir),
    ...describeContent(output.code),
    npm: versionsByName(packages),
    inputs: Object.fromEntries(inputs),
    inputs_digest: digestOfAll(inputs),
  };
}
