import path from 'node:path';
import { hash } from '../files/hash.js';
import type { JsonObject } from '../files/json.js';
import { isInside, realPath } from '../files/paths.js';
import { installedVersion } from '../toolchain/npm-names.js';
import { findToolchain, type Project } from '../toolchain/project.js';
import type { Build, Output } from '../toolchain/types.js';
import { VERSION } from '../version.js';
import { absentImportKeys, importInputs } from './absent-imports.js';
import { digestOfAll, fileInput } from './fingerprint.js';
import type { Assessment } from './freshness.js';

/** The npm packages that these files are from, as name and portable folder. */
function npmPackagesOf(names: readonly string[]): Map<string, string> {
  const packages = new Map<string, string>();
  for (const name of names) {
    const match = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)(?=\/)/.exec(name);
    if (match?.[1]) packages.set(match[0], match[1]);
  }
  return packages;
}

/** An entry of calmjs_artifacts.json; docs/artifacts.md describes its fields. */
export function describeArtifact(
  project: Project,
  { builder, survey, declared, digestOf }: Assessment,
  { output, build }: { output: Output; build: Build },
): JsonObject {
  const { paths } = build;
  const { toolchain, from } = findToolchain(project, builder.toolchain);
  const sources = new Set(build.sources.map(({ file }) => file));
  const others = (files: readonly string[] = []): string[] =>
    files.map(realPath).filter((file) => !sources.has(file) && !isInside(build.buildDir, file));

  const inputs = new Map([...declared, ...importInputs(absentImportKeys(output, build), survey)]);
  const count = (file: string, name = paths.nameOf(file)): void => {
    const digest = fileInput(file, build, digestOf);
    if (digest) inputs.set(`file:${name}`, digest);
  };
  const bundled = others(output.bundled);
  for (const file of [...bundled, ...others(output.consulted)]) count(file);

  const versions = new Map<string, Set<string>>();
  for (const [folder, name] of npmPackagesOf(bundled.map(paths.nameOf))) {
    const manifest = paths.fileOf(`${folder}/package.json`);
    if (manifest) count(manifest, `${folder}/package.json`);
    const version = (manifest && installedVersion(path.dirname(manifest))) || 'unknown';
    versions.set(name, (versions.get(name) ?? new Set()).add(version));
  }

  const bytes = Buffer.from(output.code);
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
    toolchain_bin: toolchain.engine(build.options, project.workingDir),
    sha256: hash('sha256', bytes),
    integrity: `sha384-${hash('sha384', bytes, 'base64')}`,
    size: bytes.length,
    npm: Object.fromEntries([...versions].map(([name, all]) => [name, [...all].sort().join(', ')])),
    inputs: Object.fromEntries(inputs),
    inputs_digest: digestOfAll(inputs),
  };
}
