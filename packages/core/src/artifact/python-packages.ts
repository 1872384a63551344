import { compareText } from '../files/json.js';
import { readTextSilently, splitLines } from '../files/text.js';
import { type Distribution, headerFile } from '../python/distribution.js';
import { filesUnder } from '../registry/frontend-files.js';
import type { Inventory } from '../resolve/types.js';

/** A Python distribution whose static or data files are in a build. */
export interface BundledDistribution {
  readonly name: string;
  readonly version: string;
  /** An SPDX expression, or whatever else the metadata says. */
  readonly license: string | undefined;
  readonly licenseFiles: readonly string[];
}

const readLeniently = (file: string): string => readTextSilently(file);

function licenseOf({ metadataPath }: Distribution): string | undefined {
  const file = headerFile(metadataPath);
  const lines = file ? splitLines(readLeniently(file)) : [];
  const headers = lines.slice(0, lines.indexOf('') >>> 0);
  const values = (start: string): string[] =>
    headers.filter((line) => line.startsWith(start)).map((line) => line.slice(start.length).trim());
  const classifiers = values('Classifier: License ::').map((text) => text.split(' :: ').at(-1));
  return [...values('License-Expression:'), ...values('License:'), classifiers.join(' OR ')].find(
    (text) => text && text !== 'UNKNOWN',
  );
}

function describeDistribution(distribution: Distribution): BundledDistribution {
  const { name, version, metadataPath } = distribution;
  const licenseFiles = filesUnder(metadataPath)
    .filter((item) => /^(licenses\/|(\w+-)?(licen[cs]e|copying|notice|ofl))/i.test(item.name))
    .map(({ file }) => file);
  return { name, version, license: licenseOf(distribution), licenseFiles };
}

/** Those that own any of the files, by name. The project and the named packages need no credit. */
export function bundledDistributions(
  files: readonly string[],
  { pythonFiles, paths, packages, sources }: Inventory,
): BundledDistribution[] {
  const declared = new Set(sources.map(({ file }) => file));
  const owners = files
    .filter((file) => !declared.has(file) && !paths.isInstalled(file))
    .flatMap((file) => pythonFiles.ownerOf(file) ?? [])
    .filter(({ name }) => !packages.includes(name));
  return [...new Set(owners)].map(describeDistribution).sort((a, b) => compareText(a.name, b.name));
}

/**
 * The text that follows npm's notices in the licence file; empty for no distributions. It names no
 * version, because a site publishes that file and the distributions run on its server.
 */
export function distributionNotices(distributions: readonly BundledDistribution[]): string {
  return distributions
    .map(({ name, license = 'no licence named', licenseFiles }) => {
      const texts = licenseFiles.map((file) => readLeniently(file).trim());
      const heading = `${name} (${license}), a Python package`;
      const body = texts.join('\n\n') || 'The package has no licence file.';
      return `\n${'-'.repeat(72)}\n\n${heading}\n\n${body}\n`;
    })
    .join('');
}
