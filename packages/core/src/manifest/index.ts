export { reportConflicts, warnOrFail } from './conflicts.js';
export { type Declaration, groupDeclarations, winners } from './declarations.js';
export { formatManifest, manifestDeclarations, mergeManifest } from './flatten.js';
export { noteCopies } from './manifest-files.js';
export { overrideFaults } from './override-faults.js';
export { PACKAGE_MANAGERS, type PackageManager, prepareInstall } from './package-managers.js';
export { settle } from './settle.js';
