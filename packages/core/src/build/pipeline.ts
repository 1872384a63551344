import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, errorMessage } from '../base/errors.js';
import { isInside, realPath } from '../files/paths.js';
import { type TemporaryFolder, temporaryFolder } from '../files/temporary.js';
import { refuseFailedInstall } from '../managers/failed-installs.js';
import { chooseAdvice, createAdvisor } from '../plugin/advice.js';
import { type BuildContext, findToolchain } from '../plugin/context.js';
import { pluginFailure } from '../plugin/load.js';
import { checkOutput } from '../plugin/output-shape.js';
import type { Build, Linker, Output, Toolchain, ToolchainOptions } from '../plugin/types.js';
import type { SourceChoice } from '../registry/choose-registries.js';
import type { PythonFiles } from '../resolve/python-files.js';
import type { Inventory } from '../resolve/types.js';
import { type AdvisedJob, withAdvice } from './advised-build.js';
import { createStylesheetCompiler } from './imported-stylesheets.js';
import { takeInventory } from './inventory.js';
import { placeFiles } from './publish.js';
import { refuseOverlap, stageCopies } from './staging.js';

/** One build: with which toolchain, from which sources, and how its output is published. */
export interface BuildRequest extends SourceChoice {
  readonly toolchain: string;
  readonly options?: ToolchainOptions | undefined;
  /** Absolute. */
  readonly target: string;
  readonly sourceMap?: boolean | undefined;
  /** The collect step, for a caller that has done it or does it differently. */
  collect?(): Inventory | Promise<Inventory>;
  /** Without it the build is a rehearsal, which ends after the link and its advice. */
  publish?(output: Output, build: Build): void | Promise<void>;
}

export interface BuildResult {
  readonly target: string;
  /** In bytes. */
  readonly size: number;
  /** The further files that were written beside the target. */
  readonly files: readonly string[];
  /** Every file that went into the artifact or shaped it. */
  readonly inputs: readonly string[];
}

/** A build directory and a toolchain's linker, for one build or for a series of the same request. */
export interface BuildSession {
  run(context: BuildContext, request: BuildRequest): Promise<BuildResult>;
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

export function openSession(
  settings: { readonly buildDir?: string | undefined; readonly watching?: boolean } = {},
): BuildSession {
  const keepsBuildDir = settings.buildDir !== undefined;
  const folders = new Set<string>();
  let scratch: TemporaryFolder | undefined;
  let linker: Linker | undefined;
  let forStylesheets: BuildSession | undefined;

  async function run(context: BuildContext, request: BuildRequest): Promise<BuildResult> {
    const { workingDir } = context;
    const { toolchain, from } = findToolchain(context, request.toolchain);
    const options = withDefaults(toolchain, request.options);
    if (!keepsBuildDir) scratch ??= temporaryFolder();
    const buildDir = scratch?.path ?? keptFolder(path.resolve(workingDir, settings.buildDir ?? ''));
    const step = async <T>(name: string, work: () => T | Promise<T>): Promise<T> => {
      try {
        return await work();
      } catch (error) {
        throw from.file ? pluginFailure(from, name, error) : error;
      }
    };
    const started = async (): Promise<Linker> =>
      (linker ??= await step('start', () => toolchain.start({ watching: !!settings.watching })));
    let own: string[] = [];
    let pythonFiles: PythonFiles | undefined;
    const job: AdvisedJob = {
      ...{ toolchain, options, buildDir, keepsBuildDir },
      target: request.target,
      sourceMap: request.sourceMap ?? false,
      async collect() {
        refuseFailedInstall(workingDir);
        const inventory = await (request.collect?.() ??
          takeInventory(context, toolchain.family, request));
        ({ pythonFiles } = inventory);
        for (const folder of inventory.exportedFolders) folders.add(folder);
        if (keepsBuildDir) refuseOverlap(buildDir, inventory);
        own = inventory.sources.filter(({ role }) => role !== 'external').map(({ file }) => file);
        return inventory;
      },
      async stage(build) {
        const { stage = stageCopies } = await started();
        await step('stage', () => stage.call(linker, build));
      },
      stylesheetsFor: (inventory) =>
        createStylesheetCompiler(context, request.target, inventory, () => {
          forStylesheets ??= openSession({ watching: !!settings.watching });
          return forStylesheets;
        }),
    };

    return withAdvice(context, job, async (advice) => {
      const { build } = advice;
      const linked = await step('link', async () => (await started()).link(build));
      if (typeof linked?.code !== 'string') {
        throw new CalmjsError(`the toolchain ${toolchain.name} gave no code to publish`);
      }
      await step('link', () => checkOutput(linked));
      const advised = await advice.afterLink(linked);
      if (request.publish) await advice.publish(advised, (all) => request.publish?.(all, build));

      const output = advice.withInputs(advised);
      const read = new Set([...own, ...(output.bundled ?? []), ...(output.consulted ?? [])]);
      const inputs = [...read].filter((file) => !isInside(buildDir, file));
      const files = placeFiles(request.target, output).map(([file]) => file);
      return { target: request.target, size: Buffer.byteLength(output.code), files, inputs };
    }).finally(() => {
      if (!pythonFiles?.usesStatic) return;
      for (const { folder } of pythonFiles.staticRoots()) folders.add(folder);
    });
  }

  return {
    run,
    folders,
    async close() {
      await linker?.close?.();
      await forStylesheets?.close();
      scratch?.remove();
    },
  };
}

export async function runOnce(
  context: BuildContext,
  request: BuildRequest,
  buildDir?: string,
): Promise<BuildResult> {
  const session = openSession({ buildDir });
  try {
    return await session.run(context, request);
  } finally {
    await session.close();
  }
}

/** The inventory as a toolchain would get it once advice has had its say. Nothing is built. */
export async function advisedInventory(
  context: BuildContext,
  name: string,
  selection?: SourceChoice,
): Promise<Inventory> {
  const { toolchain } = findToolchain(context, name);
  const inventory = await takeInventory(context, toolchain.family, selection);
  const active = chooseAdvice(context, toolchain);
  if (active.length === 0) return inventory;
  const scratch = temporaryFolder();
  const { call } = createAdvisor(active, {
    toolchain: name,
    packages: inventory.packages,
    options: withDefaults(toolchain),
    workingDir: context.workingDir,
    buildDir: scratch.path,
    target: path.join(scratch.path, `unbuilt${toolchain.extension}`),
    log: context.log,
  });
  try {
    await call('beforeCollect', undefined);
    return { ...inventory, sources: await call('afterCollect', inventory.sources) };
  } finally {
    await call('cleanup', undefined).finally(scratch.remove);
  }
}
