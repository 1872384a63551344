export { buildArtifact } from './build-artifact.js';
export {
  artifactLabel,
  artifactPath,
  builderName,
  type DeclaredArtifact,
  declaredArtifacts,
  findBuilder,
} from './declared.js';
export { createAssessor, summarizeReasons } from './freshness.js';
export { packagesIn } from './licenses.js';
export { type BundledPackage, licenseNotices } from './npm-packages.js';
export { readRecord, recordedEntry } from './record.js';
