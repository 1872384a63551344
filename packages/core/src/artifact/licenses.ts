import { CalmjsError } from '../base/errors.js';
import { isJsonObject, parseJsonObject } from '../files/json.js';
import { readTextSilently } from '../files/text.js';
import { artifactLabel, type DeclaredArtifact } from './declared.js';
import type { Assessment } from './freshness.js';
import { type BundledPackage, bundledPackages } from './npm-packages.js';
import { type BundledDistribution, bundledDistributions } from './python-packages.js';
import { readRecord, recordedEntry } from './record.js';

/** Under an alias, a package's folder has another name than it has in the registry. */
function withPublishedName(item: BundledPackage): BundledPackage {
  if (!item.manifest) return item;
  const { name } = parseJsonObject(readTextSilently(item.manifest), item.manifest);
  return typeof name === 'string' && name ? { ...item, name } : item;
}

/** The Python distributions whose static or data files a built artifact has. */
export function distributionsIn(
  artifact: DeclaredArtifact,
  { otherInputs, inventory }: Assessment,
): BundledDistribution[] {
  const { python } = recordedEntry(readRecord(artifact.distribution), artifact.name) ?? {};
  if (!isJsonObject(python)) return [];
  const installed = bundledDistributions(otherInputs(), inventory);
  return Object.entries(python).map(([name, version]) => {
    const found = installed.find((item) => item.name === name && item.version === version);
    if (found) return found;
    throw new CalmjsError(
      `${artifactLabel(artifact)} bundles files of ${name} ${version}, which is not installed`,
      { hint: `Run calmjs artifact build ${artifact.distribution.name}.` },
    );
  });
}

/** The licence notices of the vendored files in a built artifact, by the name of the file. */
export function noticesIn({ distribution, name }: DeclaredArtifact): [string, string][] {
  const { notices } = recordedEntry(readRecord(distribution), name) ?? {};
  const entries = Object.entries(isJsonObject(notices) ? notices : {});
  return entries.map(([file, text]) => [file, String(text)]);
}

/** The npm packages that a built artifact has code from, as they are installed now. */
export function packagesIn(
  artifact: DeclaredArtifact,
  { otherInputs, inventory }: Assessment,
): BundledPackage[] {
  const { npm } = recordedEntry(readRecord(artifact.distribution), artifact.name) ?? {};
  const hint = `Run calmjs artifact build ${artifact.distribution.name}.`;
  if (!isJsonObject(npm)) {
    throw new CalmjsError(`nothing records what ${artifactLabel(artifact)} bundles`, { hint });
  }
  const installed = bundledPackages(otherInputs(), inventory.paths);
  return Object.entries(npm).flatMap(([name, versions]) =>
    String(versions)
      .split(', ')
      .map((version) => {
        const found = installed.find((item) => item.name === name && item.version === version);
        if (found) return withPublishedName(found);
        throw new CalmjsError(
          `${artifactLabel(artifact)} bundles ${name} ${version}, which is not installed in ${inventory.workingDir}`,
          { hint },
        );
      }),
  );
}
