import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, errorMessage } from '../errors.js';
import { isInside, realPath } from '../files/paths.js';
import { type TemporaryFolder, temporaryFolder } from '../files/temporary.js';
import { distributionsOf } from '../graph/graph.js';
import { withArchivePaths } from '../python/environment.js';
import { chooseAdvice, createAdvisor } from './advice.js';
import { type Selection, type Survey, takeInventory } from './inventory.js';
import { pluginFailure } from './plugins.js';
import { findToolchain, type Project } from './project.js';
import { refuseOverlap, stageCopies } from './staging.js';
import type { Build, Linker, Output, Toolchain, ToolchainOptions } from './types.js';

export interface Job extends Selection {
  readonly toolchain: string;
  readonly options?: ToolchainOptions | undefined;
  /** Absolute. */
  readonly target: string;
  readonly sourceMap?: boolean | undefined;
  /** The collect step, for a caller that has done it or does it differently. */
  collect?(): Survey | Promise<Survey>;
  publish(output: Output, build: Build): void | Promise<void>;
}

export interface BuildResult {
  readonly target: string;
  /** In bytes. */
  readonly size: number;
  /** Every file that went into the artifact or shaped it. */
  readonly inputs: readonly string[];
}

/** A build directory and a toolchain's linker, for one build or for a series of the same job. */
export interface Workbench {
  run(project: Project, job: Job): Promise<BuildResult>;
  /** The folders that the last run looked in, even when it failed. */
  readonly folders: ReadonlySet<string>;
  close(): Promise<void>;
}

export function withDefaults(toolchain: Toolchain, given: ToolchainOptions = {}): ToolchainOptions {
  const specs = new Map(Object.entries(toolchain.options ?? {}));
  for (const [name, value] of Object.entries(given)) {
    const spec = specs.get(name);
    if (value === undefined) continue;
    if (!spec) throw new CalmjsError(`the toolchain ${toolchain.name} has no option ${name}`);
    if (typeof value !== spec.type || (spec.choices && !spec.choices.includes(String(value)))) {
      const expected = spec.choices?.join(', ') ?? `a ${spec.type}`;
      throw new CalmjsError(`the ${toolchain.name} option ${name} takes ${expected}, not ${value}`);
    }
  }
  return Object.fromEntries([...specs].map(([name, spec]) => [name, given[name] ?? spec.default]));
}

function keptFolder(folder: string): string {
  try {
    mkdirSync(folder, { recursive: true });
    return realPath(folder);
  } catch (error) {
    throw new CalmjsError(`cannot use ${folder} as the build directory: ${errorMessage(error)}`);
  }
}

export function openWorkbench(
  settings: { readonly buildDir?: string | undefined; readonly watching?: boolean } = {},
): Workbench {
  const keepsBuildDir = settings.buildDir !== undefined;
  const folders = new Set<string>();
  let scratch: TemporaryFolder | undefined;
  let linker: Linker | undefined;

  async function run(project: Project, job: Job): Promise<BuildResult> {
    const { workingDir, log } = project;
    const { toolchain, from } = findToolchain(project, job.toolchain);
    const options = withDefaults(toolchain, job.options);
    if (!keepsBuildDir) scratch ??= temporaryFolder();
    const buildDir = scratch?.path ?? keptFolder(path.resolve(workingDir, settings.buildDir ?? ''));
    const { call, consulted } = createAdvisor(chooseAdvice(project, toolchain), {
      toolchain: toolchain.name,
      packages: project.graph.named.map(({ distribution }) => distribution.name),
      target: job.target,
      ...{ options, workingDir, buildDir, log },
    });
    const step = async <T>(name: string, work: () => T | Promise<T>): Promise<T> => {
      try {
        return await work();
      } catch (error) {
        throw from.file ? pluginFailure(from, name, error) : error;
      }
    };

    try {
      await call('beforeCollect', undefined);
      const survey = await (job.collect?.() ?? takeInventory(project, toolchain.family, job));
      for (const item of survey.exports) {
        for (const folder of item.folders) folders.add(folder.path);
      }
      if (keepsBuildDir) refuseOverlap(buildDir, survey);
      const build: Build = {
        ...survey,
        sources: await call('afterCollect', survey.sources),
        targetName: path.basename(job.target),
        sourceMap: job.sourceMap ?? false,
        ...{ options, buildDir, keepsBuildDir, log },
      };

      linker ??= await step('start', () => toolchain.start({ watching: !!settings.watching }));
      const started = linker;
      await call('beforeStage', build);
      await step('stage', () => (started.stage ? started.stage(build) : stageCopies(build)));
      await call('afterStage', build);

      await call('beforeLink', build);
      const linked = await step('link', () => started.link(build));
      if (typeof linked?.code !== 'string') {
        throw new CalmjsError(`the toolchain ${toolchain.name} gave no code to publish`);
      }
      const advised = await call('afterLink', linked);

      await call('beforePublish', advised);
      const output = { ...advised, consulted: [...(advised.consulted ?? []), ...consulted] };
      await job.publish(output, build);
      await call('afterPublish', output);
      await call('success', output);

      const own = survey.sources.filter(({ role }) => role !== 'external').map(({ file }) => file);
      const read = new Set([...own, ...(output.bundled ?? []), ...output.consulted]);
      const inputs = [...read].filter((file) => !isInside(buildDir, file));
      return { target: job.target, size: Buffer.byteLength(output.code), inputs };
    } catch (error) {
      throw withArchivePaths(error, distributionsOf(project.graph));
    } finally {
      await call('cleanup', undefined).catch((error: unknown) => log.warn(errorMessage(error)));
    }
  }

  return {
    run,
    folders,
    async close() {
      await linker?.close?.();
      scratch?.remove();
    },
  };
}

export async function runOnce(project: Project, job: Job, buildDir?: string): Promise<BuildResult> {
  const workbench = openWorkbench({ buildDir });
  try {
    return await workbench.run(project, job);
  } finally {
    await workbench.close();
  }
}

/** The inventory as a toolchain would get it once advice has had its say. Nothing is built. */
export async function advisedInventory(
  project: Project,
  name: string,
  selection?: Selection,
): Promise<Survey> {
  const { toolchain } = findToolchain(project, name);
  const survey = await takeInventory(project, toolchain.family, selection);
  const active = chooseAdvice(project, toolchain);
  if (active.length === 0) return survey;
  const scratch = temporaryFolder();
  const { call } = createAdvisor(active, {
    toolchain: name,
    packages: survey.packages,
    options: withDefaults(toolchain),
    workingDir: project.workingDir,
    buildDir: scratch.path,
    target: path.join(scratch.path, `unbuilt${toolchain.extension}`),
    log: project.log,
  });
  try {
    await call('beforeCollect', undefined);
    return { ...survey, sources: await call('afterCollect', survey.sources) };
  } finally {
    await call('cleanup', undefined).finally(scratch.remove);
  }
}
