import path from 'node:path';
import { CalmjsError, errorMessage } from '../base/errors.js';
import { distributionsOf } from '../graph/graph.js';
import { chooseAdvice, createAdvisor } from '../plugin/advice.js';
import type { BuildContext } from '../plugin/context.js';
import type { Awaitable, Build, Output, Toolchain, ToolchainOptions } from '../plugin/types.js';
import { withArchivePaths } from '../python/environment.js';
import { readInput } from '../resolve/read-input.js';
import { createResolver } from '../resolve/scripts.js';
import type { Inventory } from '../resolve/types.js';
import { refuseEmpty } from './inventory.js';

type InputKind = 'bundled' | 'consulted' | 'probed' | 'listed';

/** The steps before the link, and the facts that advice is told. */
export interface AdvisedJob {
  readonly toolchain: Pick<Toolchain, 'name' | 'family' | 'claims' | 'collectsLike'>;
  readonly options: ToolchainOptions;
  readonly target: string;
  readonly sourceMap: boolean;
  readonly buildDir: string;
  readonly keepsBuildDir?: boolean;
  collect(): Awaitable<Inventory>;
  stage?(build: Build): Promise<void>;
  /** Compiles the stylesheets that scripts import, and tells what that read. */
  readonly stylesheets?: {
    compile(file: string, importer: string | undefined): Promise<string>;
    all(kind: InputKind): string[];
  };
}

/** A build that is ready to be linked, and the advice that has yet to run. */
export interface AdvisedBuild {
  readonly build: Build;
  afterLink(output: Output): Promise<Output>;
  /** Adds what advice and the build's own readers have read. */
  withInputs(output: Output): Output;
  /** `write` gets the output with those inputs. */
  publish<T>(output: Output, write: (output: Output) => Awaitable<T>): Promise<T>;
}

/** Collects and stages with advice around each step, runs `work`, and lets advice clean up. */
export async function withAdvice<T>(
  context: BuildContext,
  job: AdvisedJob,
  work: (advised: AdvisedBuild) => Promise<T>,
): Promise<T> {
  const { workingDir, log } = context;
  const { toolchain, options, target, sourceMap, buildDir, stylesheets } = job;
  const { call, consulted } = createAdvisor(chooseAdvice(context, toolchain), {
    toolchain: toolchain.name,
    packages: context.graph.named.map(({ distribution }) => distribution.name),
    ...{ target, options, workingDir, buildDir, log },
  });
  try {
    await call('beforeCollect', undefined);
    const collected = await job.collect();
    const inventory = { ...collected, sources: await call('afterCollect', collected.sources) };
    if (toolchain.family === 'script') refuseEmpty(inventory);
    const decoded = new Set<string>();
    const build: Build = {
      ...inventory,
      resolver: createResolver(inventory),
      readText(file) {
        decoded.add(file);
        return readInput(build, file);
      },
      async compileStylesheet(file) {
        if (stylesheets) return stylesheets.compile(file, build.resolver.ownerOf(file));
        throw new CalmjsError(`the toolchain ${toolchain.name} compiles ${file} by itself`);
      },
      projectDir: context.projectDir ?? workingDir,
      targetDir: path.dirname(target),
      targetName: path.basename(target),
      keepsBuildDir: job.keepsBuildDir ?? false,
      ...{ options, sourceMap, buildDir, log },
    };
    await call('beforeStage', build);
    await job.stage?.(build);
    await call('afterStage', build);
    await call('beforeLink', build);

    function withInputs(output: Output): Output {
      const all = (kind: InputKind, ...more: Iterable<string>[]): string[] =>
        [output[kind] ?? [], ...more, stylesheets?.all(kind) ?? []].flatMap((list) => [...list]);
      return {
        ...output,
        consulted: all('consulted', consulted, decoded),
        bundled: all('bundled'),
        listed: all('listed'),
        probed: all('probed', build.resolver.probed),
        absent: [...(output.absent ?? []), ...build.resolver.absent],
      };
    }
    return await work({
      build,
      withInputs,
      afterLink: (output) => call('afterLink', output),
      async publish(advised, write) {
        await call('beforePublish', advised);
        const output = withInputs(advised);
        const result = await write(output);
        await call('afterPublish', output);
        await call('success', output);
        return result;
      },
    });
  } catch (error) {
    throw withArchivePaths(error, distributionsOf(context.graph));
  } finally {
    await call('cleanup', undefined).catch((error: unknown) => log.warn(errorMessage(error)));
  }
}
