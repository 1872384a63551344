import { VERSION } from '../base/version.js';
import type { JsonObject } from '../files/json.js';
import { findToolchain } from '../plugin/context.js';
import { describeContent } from './digests.js';
import { digestOfAll } from './fingerprint.js';
import type { Assessment } from './freshness.js';
import { bundledPackages, versionsByName } from './npm-packages.js';
import { type Observation, observedInputs, realInputs } from './observed-inputs.js';
import { bundledDistributions } from './python-packages.js';

/** An entry of calmjs_artifacts.json; docs/reference/artifacts.md describes its fields. */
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
  return {
    builder: builder.claims,
    toolchain_bases: bases.map((base) => ({ [base]: provider })),
    toolchain_bin: toolchain.engine(build.options, context.workingDir),
    ...describeContent(output.code),
    npm: versionsByName(packages),
    ...(credited.length > 0 && { python: Object.fromEntries(credited) }),
    inputs: Object.fromEntries(inputs),
    inputs_digest: digestOfAll(inputs),
  };
}
