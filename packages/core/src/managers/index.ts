export {
  foldersInInstall,
  hasPackages,
  installingIn,
  isMarkedAsFailed,
  markingFailure,
  removePackages,
  secondMarkIn,
} from './failed-installs.js';
export { ownInstallScripts, readApprovals, runInstallScripts } from './install-scripts.js';
export { type InstalledPackage, installedFolder, listInstalled } from './installed-packages.js';
export type { Driver, NpmProject, PackageManager, SettingKind } from './manager.js';
export { explainNpm, NPM, NPM_FLAGS, readNpmLock } from './npm.js';
export {
  findNpmProject,
  lockFilesIn,
  MANAGERS,
  memberNames,
  packageFoldersOf,
} from './npm-project.js';
export {
  type Dependency,
  dependenciesIn,
  manifestIn,
  readManifest,
  tableAt,
} from './package-json.js';
export { prepareBowerInstall, preparePlainInstall } from './plain-install.js';
export { PNPM } from './pnpm.js';
export { ManagerError, majorVersion, runOrFail } from './run-manager.js';
export { PNPM_WORKSPACE_FILE, workspaceAbove } from './workspaces.js';
export { YARN } from './yarn.js';
