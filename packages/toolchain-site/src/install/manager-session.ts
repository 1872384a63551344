// Runs the project's package manager, where it would run if the user started it.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { isFile, readTextIfAny, splitLines } from '@calmjs/core/internal/files';
import {
  type Driver,
  hasPackages,
  type InstalledPackage,
  installingIn,
  listInstalled,
  lockFilesIn,
  ManagerError,
  majorVersion,
  manifestIn,
  type NpmProject,
  runInstallScripts,
  runOrFail,
} from '@calmjs/core/internal/managers';
import { createStateFolder } from '../state.js';
import { changingPackages } from './install-record.js';
import type { InstallJob } from './job.js';
import { refuseMisplacedSettings } from './misplaced-settings.js';
import { keepingLayout, type Protection, restoringFiles } from './undo.js';

export class ManagerSession {
  readonly project: NpmProject;
  readonly #env: Record<string, string>;
  readonly #approvalNotices = new Set<string>();

  private constructor(
    readonly job: InstallJob,
    readonly driver: Driver,
  ) {
    this.project = job.dependencies.project;
    this.#env = { ...driver.env, ...installingIn(job.root, this.project.installFolder) };
  }

  /** `original` is the job whose settings are checked, if this one is about a copy. */
  static async open(job: InstallJob, original = job): Promise<ManagerSession> {
    const { project } = job.dependencies;
    const major = await majorVersion(project.manager, project.installFolder);
    const { dependencies } = original;
    const driver = await project.manager.driver(major, dependencies.project);
    await refuseMisplacedSettings(dependencies, driver, major);
    job.onInstallStart?.(`npm packages with ${project.manager.name}`);
    const own = original === job ? driver : await project.manager.driver(major, project);
    return new ManagerSession(job, own);
  }

  restoring<T>(protection: Omit<Protection, 'backupIn'>, work: () => Promise<T>): Promise<T> {
    return restoringFiles({ ...protection, backupIn: createStateFolder(this.job.root) }, work);
  }

  async #run(args: readonly string[], cwd = this.project.installFolder): Promise<void> {
    const { installFolder, folders, manager } = this.project;
    const { keptFiles = [], approvalNotice, explain } = this.driver;
    const task = `install the packages of ${installFolder}`;
    const options = { cwd, env: this.#env, task, log: this.job.log, explain };
    // npm, for one, would also rewrite a yarn.lock.
    const own = lockFilesIn(installFolder, [manager]);
    const rivals = lockFilesIn(installFolder).filter((file) => !own.includes(file));
    this.#removeUnreliableFiles();
    const output = await this.restoring({ always: [...keptFiles, ...rivals] }, () =>
      keepingLayout(folders.map(manifestIn), () => runOrFail(manager, args, options)),
    );
    for (const line of splitLines(output)) {
      const notice = approvalNotice?.exec(line)?.[1];
      if (notice) this.#approvalNotices.add(notice);
    }
  }

  #removeUnreliableFiles(): void {
    for (const name of this.driver.unreliableFiles ?? [])
      rmSync(path.join(this.project.installFolder, 'node_modules', name), { force: true });
  }

  /** Runs a command for what it writes into the lock file and package.json. */
  async resolve(args: readonly string[], cwd?: string): Promise<void> {
    const { lockOnly } = this.driver;
    if (!lockOnly) return changingPackages(this.job, () => this.#run(args, cwd));
    await this.#run([...args, ...lockOnly], cwd).finally(() => this.#removeUnreliableFiles());
  }

  /** The dependencies over which the lock file and package.json are known to differ. */
  unlockedNames(): string[] {
    return [...new Set(this.project.manager.unlockedNames?.(this.project))];
  }

  /** Installs what the lock file says. Gives false, and changes nothing, if that does not fit package.json. */
  async installFrozen(): Promise<boolean> {
    if (!isFile(this.project.lockFile) || this.unlockedNames().length > 0) return false;
    const isOutOfDate = (error: unknown): boolean =>
      error instanceof ManagerError && this.driver.outOfDate.test(error.output);
    try {
      for (const args of this.driver.frozen(hasPackages(this.project)))
        await changingPackages(this.job, () => this.#run(args), isOutOfDate);
      return true;
    } catch (error) {
      if (isOutOfDate(error)) return false;
      throw error;
    }
  }

  /**
   * Installs, and changes the lock file as far as package.json demands. With `isResolved`, `resolve`
   * has just chosen the versions.
   */
  async update({ isResolved = false } = {}): Promise<void> {
    const { lockFile, manager } = this.project;
    const { install, lockOnly } = this.driver;
    const before = readTextIfAny(lockFile);
    // Most failures come while versions are chosen, and then cost nothing that is installed.
    if (lockOnly && !isResolved && hasPackages(this.project)) await this.resolve(install);
    await changingPackages(this.job, () => this.#run(install));
    // A setting, such as Yarn's --pure-lockfile, may let it succeed and write nothing.
    const isLacking = !before || this.unlockedNames().length > 0;
    const isNeeded = this.job.dependencies.required.size > 0;
    if (readTextIfAny(lockFile) !== before || !isLacking || !isNeeded) return;
    throw new CalmjsError(`${manager.name} has not written ${lockFile}`, {
      hint: `Look in the settings of ${manager.name} for one that keeps the lock file as it is.`,
    });
  }

  /** Runs the approved scripts that the manager has not, and names those that wait. */
  async runScripts(installed: readonly InstalledPackage[]): Promise<void> {
    const { project, driver, job } = this;
    const run = { project, driver, env: this.#env, log: job.log };
    await changingPackages(job, () => runInstallScripts(installed, run));
    const notices = [...this.#approvalNotices];
    if (notices.length > 0) job.log.warn(`${project.manager.name} says: ${notices.join('\n  ')}`);
  }

  installed(): InstalledPackage[] {
    return listInstalled(this.project);
  }
}
