export { buildArtifact } from './build-artifact.js';
export {
  artifactLabel,
  artifactPath,
  builderName,
  type DeclaredArtifact,
  declaredArtifacts,
  findBuilder,
} from './declared.js';
export { describeContent } from './digests.js';
export { createAssessor, summarizeReasons } from './freshness.js';

export { distributionsIn, packagesIn } from './licenses.js';
export {
  type BundledPackage,
  bundledPackages,
  licenseFiles,
  licenseNotices,
  versionsByName,
} from './npm-packages.js';
export {
  type BundledDistribution,
  bundledDistributions,
  distributionNotices,
} from './python-packages.js';
export { readRecord, recordedEntry } from './record.js';
