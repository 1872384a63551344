import { createRequire } from 'node:module';
import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isJsonObject } from '../files/json.js';
import { isFile } from '../files/paths.js';
import { readText } from '../files/text.js';
import { blaming, entryPointsIn } from '../python/distribution.js';
import { objectName, unknownObject } from '../python/entry-points.js';
import { npmPackageFolder, npmPackageName } from '../resolve/npm-names.js';
import type { BuildContext } from './context.js';
import { type LoadedPlugin, pluginFailure } from './load.js';
import { checkOutput } from './output-shape.js';
import type { Advice, AdviceContext, Hooks, Toolchain } from './types.js';

export interface ActiveAdvice {
  readonly advice: Advice;
  readonly from: LoadedPlugin;
  readonly extras: readonly string[];
}

type Advised = Pick<Toolchain, 'name' | 'claims' | 'collectsLike'>;

function ownAdvice(context: BuildContext, toolchain: Advised): ActiveAdvice[] {
  const { extensions, adviceRequests, log } = context;
  const keys = [toolchain.name, ...(toolchain.claims ?? []), 'calmjs.toolchain:Toolchain'];
  const active: ActiveAdvice[] = extensions.advice
    .filter(({ advice }) => advice.claims === undefined)
    .map((added) => {
      const request = adviceRequests.find(({ distribution }) => distribution === added.from.owner);
      return { ...added, extras: request?.extras ?? [] };
    });
  for (const { distribution, extras, automatic } of adviceRequests) {
    const entries = entryPointsIn(distribution, 'calmjs.toolchain.advice');
    if (entries.length === 0 && !active.some(({ from }) => from.owner === distribution)) {
      log.warn(`${distribution.name} offers no advice`);
    }
    for (const entry of entries.filter(({ name }) => keys.includes(name))) {
      const object = blaming(distribution.name, () => objectName(entry));
      const added = extensions.advice.findLast(({ advice }) => advice.claims === object);
      if (!added) {
        const error = unknownObject('the advice', object, distribution.name, entry.place);
        if (!automatic) throw error;
        log.warn(`${error.message}, so it is skipped. ${error.hint}`);
      } else if (!active.some(({ advice }) => advice === added.advice)) {
        active.push({ ...added, extras });
      }
    }
  }
  return active.filter(({ advice }) => advice.toolchains?.includes(toolchain.name) ?? true);
}

/** The advice that runs with this toolchain. */
export function chooseAdvice(context: BuildContext, toolchain: Advised): ActiveAdvice[] {
  const own = ownAdvice(context, toolchain);
  const model = context.extensions.toolchains.findLast(
    (added) => added.toolchain.name === toolchain.collectsLike,
  );
  const borrowed = (model ? ownAdvice(context, model.toolchain) : [])
    .filter(({ advice }) => !own.some((item) => item.advice === advice))
    .map(({ advice, ...rest }) => ({
      ...rest,
      advice: {
        beforeCollect: advice.beforeCollect?.bind(advice),
        afterCollect: advice.afterCollect?.bind(advice),
        cleanup: advice.cleanup?.bind(advice),
      },
    }));
  return [...borrowed, ...own];
}

type HookValue<Name extends keyof Hooks> = Parameters<NonNullable<Hooks[Name]>>[1];

export interface Advisor {
  /** Calls one hook of every advice in turn, handing on what each returns. */
  call<Name extends keyof Hooks>(name: Name, value: HookValue<Name>): Promise<HookValue<Name>>;
  /** The files that the hooks have read. */
  readonly consulted: ReadonlySet<string>;
}

/** The value for the next advice, given what a hook returned. */
function replaced(name: keyof Hooks, value: unknown, result: unknown): unknown {
  if (result === undefined || result === null) return value;
  if (name === 'afterCollect') {
    const isSource = (item: unknown): boolean =>
      isJsonObject(item) && typeof item.name === 'string' && typeof item.file === 'string';
    if (Array.isArray(result) && result.every(isSource)) return result;
    throw new TypeError('it has to return nothing, or a list of sources with name and file');
  }
  if (name !== 'afterLink') return value;
  const output = isJsonObject(value) && isJsonObject(result) ? { ...value, ...result } : {};
  checkOutput(output);
  if (typeof output.code === 'string') return output;
  throw new TypeError('it has to return nothing, or an output such as { ...output, code }');
}

type Facts = Omit<AdviceContext, 'extras' | 'readText' | 'requireNpm' | 'abort'>;

export function createAdvisor(active: readonly ActiveAdvice[], facts: Facts): Advisor {
  const consulted = new Set<string>();
  const contextFor = ({ from, extras }: ActiveAdvice): AdviceContext => ({
    ...facts,
    extras,
    readText(file) {
      const absolute = path.resolve(facts.workingDir, file);
      consulted.add(absolute);
      return readText(absolute);
    },
    requireNpm(request) {
      const name = npmPackageName(request);
      const manifest = path.join(npmPackageFolder(facts.workingDir, name), 'package.json');
      if (!isFile(manifest)) {
        throw new CalmjsError(`the plugin ${from.plugin.name} needs the npm package ${name}`, {
          hint: `Declare it in package_json, and run calmjs npm --install ${facts.packages.join(' ')}.`,
        });
      }
      consulted.add(manifest);
      return createRequire(path.join(facts.workingDir, 'index.js'))(request);
    },
    abort(message) {
      throw new CalmjsError(`the plugin ${from.plugin.name} stopped the build: ${message}`);
    },
  });

  return {
    consulted,
    async call(name, first) {
      let value = first;
      const failures: unknown[] = [];
      for (const item of active) {
        try {
          const hook = item.advice[name] as
            | ((context: AdviceContext, value: unknown) => typeof value | undefined)
            | undefined;
          const result = await hook?.call(item.advice, contextFor(item), value);
          value = replaced(name, value, result) as typeof first;
        } catch (error) {
          failures.push(pluginFailure(item.from, name, error));
          // One failed clean-up must not cost the others theirs.
          if (name !== 'cleanup') break;
        }
      }
      if (failures.length > 0) throw failures[0];
      return value;
    },
  };
}
