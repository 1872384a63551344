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
export { readRecord, recordedEntry } from './record.js';
