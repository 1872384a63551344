export { reportConflicts, warnOrFail } from './conflicts.js';
export { type Declaration, groupDeclarations, winners } from './declarations.js';
export { removeEditorLinks } from './editor-links.js';
export { formatManifest, manifestDeclarations, mergeManifest, npmPackages } from './flatten.js';
export { COPIES_KEY, manifestFiles, noteCopies, packageAround } from './manifest-files.js';
export { overrideFaults } from './override-faults.js';
export { sectionOf } from './override-rules.js';
export {
  modernYarnSettings,
  NPM,
  PACKAGE_MANAGERS,
  type PackageManager,
  PNPM,
  prepareInstall,
  YARN,
} from './package-managers.js';
export { commonRange, inRange, isRange, unalias } from './ranges.js';
export {
  askManager,
  KilledError,
  majorVersion,
  type Program,
  type RunResult,
  runManager,
} from './run-manager.js';
export { PACKAGE_SECTIONS } from './sections.js';
export { settle } from './settle.js';
