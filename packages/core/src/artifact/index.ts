export { buildArtifact } from './build-artifact.js';
export { isPathEntry } from './builder-options.js';
export { builtFilesOf } from './built-files.js';
export {
  artifactLabel,
  artifactPath,
  builderName,
  type DeclaredArtifact,
  declaredArtifacts,
  findBuilder,
  intoOf,
} from './declared.js';
export { describeContent } from './digests.js';
export { createAssessor, summarizeReasons } from './freshness.js';
export { distributionsIn, noticesIn, packagesIn } from './licenses.js';
export { type FileNotice, fileNotices, formatFileNotices } from './notices.js';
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
export { sourceTreeOf } from './source-tree.js';
export { WriteGate } from './write-gate.js';
