export { reportConflicts, warnOrFail } from './conflicts.js';
export { type Declaration, groupDeclarations, winners } from './declarations.js';
export { formatManifest, manifestDeclarations, mergeManifest, npmPackages } from './flatten.js';
export { noteCopies } from './manifest-files.js';
export { overrideFaults } from './override-faults.js';
export { sectionOf } from './override-rules.js';
export { PACKAGE_MANAGERS, type PackageManager, prepareInstall } from './package-managers.js';
export { PACKAGE_SECTIONS } from './sections.js';
export { settle } from './settle.js';
